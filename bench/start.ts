// What `npm run bench` runs: installs, builds, then hands its arguments to the compiled main.ts.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';

const root = join(__dirname, '..');
const args = process.argv.slice(2);

function run(command: string, commandArgs: string[], cwd: string): void {
  const shell = command === 'npm' && process.platform === 'win32';
  const { status, error } = spawnSync(command, commandArgs, { cwd, shell, stdio: 'inherit' });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

function installIfStale(): void {
  const installed = join(__dirname, 'node_modules/.package-lock.json');
  const locked = statSync(join(__dirname, 'package-lock.json')).mtimeMs;
  if (existsSync(installed) && statSync(installed).mtimeMs >= locked) return;
  run('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], __dirname);
}

/** A `file:` dependency would tie this folder's lock file to every change in the library's. */
function linkLibrary(): void {
  const modules = join(__dirname, 'dist/node_modules');
  mkdirSync(modules, { recursive: true });
  rmSync(join(modules, 'socket.io-driver'), { force: true });
  symlinkSync(root, join(modules, 'socket.io-driver'), 'junction');
}

if (!args.includes('--no-build')) {
  installIfStale();
  run('npm', ['run', '--silent', 'build'], root);
  run(process.execPath, [require.resolve('typescript/bin/tsc')], __dirname);
  linkLibrary();
}
run(process.execPath, [join(__dirname, 'dist/main.js'), ...args], process.cwd());
