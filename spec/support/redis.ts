import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram } from './programs';

/** Below the ports that the system gives out, to servers on port 0 and to outgoing connections. */
const FIRST_PORT = 20_000;
const PORT_COUNT = 12_000;

/** It starts at random, so that test runs on one machine keep apart. */
let turn = randomInt(PORT_COUNT);

/**
 * A free loopback port, for a program that cannot be given port 0. Each call gives another, and the
 * system gives it to nobody while the program is starting or down.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = FIRST_PORT + (turn++ % PORT_COUNT);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') continue;
      throw error;
    }
    await once(server.close(), 'close');
    return port;
  }
}

/**
 * A redis-server of the caller's own, on a free loopback port. Call `stop` when done. With
 * `durable`, what it has acknowledged survives `kill`; without, it restarts empty. `config` has
 * more lines of redis.conf.
 */
export async function startRedis({ durable = false, config = {} } = {}) {
  const program = findProgram('redis-server', 'redis-server');
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'redis-'));
  const settings = { port, dir, bind: '127.0.0.1', save: '', appendonly: durable ? 'yes' : 'no' };
  const args = Object.entries({ ...settings, ...config }).flatMap(([key, value]) => [
    `--${key}`,
    String(value),
  ]);
  let kill = async () => {};

  /** Starts it on the same port, after killing it if it is running. */
  async function restart(): Promise<void> {
    await kill();
    const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    const closed = new Promise<void>((resolve) => child.once('close', () => resolve()));
    kill = () => (child.kill('SIGKILL'), closed);
    let log = '';
    await new Promise<void>((resolve, reject) => {
      child.once('error', reject).stdout.on('data', (text) => {
        if ((log += text).includes('Ready to accept connections')) resolve();
      });
      void closed.then(() => reject(new Error(`redis-server did not start:\n${log}`)));
    });
  }

  async function stop(): Promise<void> {
    await kill();
    rmSync(dir, { recursive: true, force: true });
  }

  await restart().catch(async (error) => {
    await stop();
    throw error;
  });
  return { url: `redis://127.0.0.1:${port}`, port, kill: () => kill(), restart, stop };
}

export type RedisServer = Awaited<ReturnType<typeof startRedis>>;
