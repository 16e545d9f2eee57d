import { buildSync } from 'esbuild';
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { io } from 'socket.io-client';
import { clientOf } from '../../realtime/support';
import { disconnectAfterTest, next } from '../../support/loopback';
import { startPostgres } from '../../support/postgres';
import { killIfRunning } from '../../support/process-group';
import { startRedis } from '../../support/redis';

export const NODE_TIMEOUT = 3000;

/** Server processes with one adapter and one database, which is a file. Call `stop` when done. */
export async function startNodes(adapter: string) {
  const redis = ['redis', 'streams'].includes(adapter) ? await startRedis() : undefined;
  const postgres = adapter === 'postgres' ? await startPostgres() : undefined;
  const folder = mkdtempSync(join(tmpdir(), 'realtime-'));
  const database = join(folder, 'rows');
  writeFileSync(database, '');
  const settings = { adapter, url: (redis ?? postgres)?.url, database, nodeTimeout: NODE_TIMEOUT };
  // As one file, a node starts several times sooner than through tsx.
  const entryPoints = ['node.ts', 'job.ts'].map((name) => join(__dirname, name));
  const tsconfig = join(__dirname, '../../../tsconfig.json');
  buildSync({
    entryPoints,
    outdir: folder,
    tsconfig,
    bundle: true,
    platform: 'node',
    logLevel: 'error',
  });
  const primary = fork(join(folder, 'node.js'), [JSON.stringify(settings)], {
    execArgv: [],
    stdio: ['ignore', 'inherit', 'pipe', 'ipc'],
  });
  const exited = once(primary, 'exit');
  let stderr = '';
  primary.stderr!.on('data', (text) => (stderr += text));
  const running = new Set<number>();

  async function start() {
    primary.send('start');
    const [{ port, pid }] = await once(primary, 'message');
    running.add(pid);
    return {
      pid,
      url: `http://127.0.0.1:${port}`,
      signal(name: NodeJS.Signals) {
        if (name === 'SIGKILL' || name === 'SIGTERM') running.delete(pid);
        process.kill(pid, name);
      },
    };
  }

  return {
    redis,
    /** What carries the adapter's messages. */
    broker: redis ?? postgres,
    start,
    /** Resolves with what it printed as errors, and rejects if it fails. */
    async runJob() {
      const args = [join(folder, 'job.js'), JSON.stringify(settings)];
      return (await promisify(execFile)(process.execPath, args)).stderr;
    },
    stderr: () => stderr,
    async stop() {
      for (const pid of running) killIfRunning(pid, 'SIGKILL');
      primary.kill('SIGKILL');
      await Promise.all([exited, redis?.stop(), postgres?.stop()]);
      rmSync(folder, { recursive: true });
    },
  };
}

/** A typed client of one node. `auth` is a user's id, or Socket.IO's option. */
export async function enter({ url }, room: string, auth: any) {
  const socket = io(`${url}/rooms/${room}`, {
    forceNew: true,
    transports: ['websocket'],
    reconnectionDelay: 50,
    auth: typeof auth === 'string' ? { id: auth } : auth,
  });
  disconnectAfterTest(socket);
  await next(socket, 'connect');
  return clientOf(socket);
}
