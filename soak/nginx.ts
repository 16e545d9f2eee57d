import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram } from '../spec/support/programs';
import { freePort } from '../spec/support/redis';
import { until } from './until';

async function accepts(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Runs examples/nginx.conf with nothing changed but its three ports. */
export async function startNginx(
  nodePorts: number[],
): Promise<{ url: string; stop(): Promise<void> }> {
  const program = findProgram('nginx', 'nginx');
  const port = await freePort();
  const ports: Record<string, unknown> = { 8080: port, 3001: nodePorts[0], 3002: nodePorts[1] };
  const shipped = readFileSync(join(__dirname, '../examples/nginx.conf'), 'utf8');
  const folder = mkdtempSync(join(tmpdir(), 'nginx-'));
  // Started by root, the workers run as another user, and keep large requests in here.
  chmodSync(folder, 0o755);
  writeFileSync(
    join(folder, 'nginx.conf'),
    shipped.replace(/:(8080|3001|3002);/g, (_all, old: string) => `:${ports[old]};`),
  );

  const child = spawn(program, ['-p', folder, '-e', 'stderr', '-c', 'nginx.conf']);
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-2000)));
  const exited = once(child, 'close');
  await until('nginx listens', () => child.exitCode !== null || accepts(port));
  if (child.exitCode !== null) throw new Error(`nginx did not start:\n${log}`);
  return {
    url: `http://127.0.0.1:${port}`,
    async stop() {
      child.kill();
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
}
