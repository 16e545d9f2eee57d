import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';

/** Installs the packages of the example in `folder`, unless those there are newer than its lock file. */
export function installIfStale(folder: URL): void {
  const installed = new URL('node_modules/.package-lock.json', folder);
  const locked = new URL('package-lock.json', folder);
  if (existsSync(installed) && statSync(installed).mtimeMs >= statSync(locked).mtimeMs) return;

  const args = ['ci', '--ignore-scripts', '--no-audit', '--no-fund'];
  const shell = process.platform === 'win32';
  const { status, error } = spawnSync('npm', args, { cwd: folder, shell, stdio: 'inherit' });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}
