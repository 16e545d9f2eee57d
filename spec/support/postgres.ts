import { execFile, execFileSync, spawn } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client } from 'pg';
import { findProgram } from './programs';
import { freePort } from './redis';

const DEBIAN_VERSIONS = '/usr/lib/postgresql';

/** The table through which the Postgres adapter passes long and binary messages. */
const ATTACHMENTS = `CREATE TABLE socket_io_attachments (
  id bigserial UNIQUE, created_at timestamptz DEFAULT NOW(), payload bytea)`;

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
function findPostgresProgram(name: string): string {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [];
  const newestFirst = versions.sort((a, b) => Number(b) - Number(a));
  const paths = newestFirst.map((version) => join(DEBIAN_VERSIONS, version, 'bin', name));
  return paths.find(existsSync) ?? findProgram(name, 'postgresql');
}

/** Postgres will not run as root, so root runs it as `nobody`. */
function unprivileged(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/**
 * A Postgres server of the caller's own, on a free loopback port, with the adapter's table. Call
 * `stop` when done. What it has committed survives `kill` and `shutDown`.
 */
export async function startPostgres() {
  const [initdb, postgres] = ['initdb', 'postgres'].map(findPostgresProgram);
  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const dir = mkdtempSync(join(tmpdir(), 'postgres-'));
  const user = unprivileged();
  if (user) chownSync(dir, user.uid, user.gid);
  const options = { ...user, cwd: dir, env: { LC_ALL: 'C' } };
  const settings = {
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    fsync: 'off',
    shared_buffers: '16MB',
  };
  const args = Object.entries(settings).map(([key, value]) => `--${key}=${value}`);
  let end = async (_signal: NodeJS.Signals) => {};
  let log = '';

  /** Ends it as a crash does: connections break with no error from the server. */
  const kill = () => end('SIGQUIT');

  /** Ends it as an administrator does: each connection is told that it is terminated. */
  const shutDown = () => end('SIGINT');

  /** Starts it on the same port, after shutting it down if it is running. */
  async function restart(): Promise<void> {
    await shutDown();
    const child = spawn(postgres!, ['-D', dir, ...args], {
      ...options,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const closed = new Promise<void>((resolve) => child.once('close', () => resolve()));
    end = (signal) => (child.kill(signal), closed);
    log = '';
    await new Promise<void>((resolve, reject) => {
      child.once('error', reject).stderr.on('data', (text) => {
        if ((log += text).includes('ready to accept connections')) resolve();
      });
      void closed.then(() => reject(new Error(`postgres did not start:\n${log}`)));
    });
  }

  /** The rows of one statement, run on a connection of its own. */
  async function query(text: string, values?: unknown[]): Promise<any[]> {
    const client = new Client(url);
    await client.connect();
    try {
      return (await client.query(text, values)).rows;
    } finally {
      await client.end();
    }
  }

  async function stop(): Promise<void> {
    await kill();
    rmSync(dir, { recursive: true, force: true });
  }

  try {
    const flags = ['--username=postgres', '--auth=trust', '--encoding=UTF8', '--no-sync'];
    await promisify(execFile)(initdb!, ['-D', dir, ...flags], options);
    await restart();
    await query(ATTACHMENTS);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url, port, query, log: () => log, kill, shutDown, restart, stop };
}
