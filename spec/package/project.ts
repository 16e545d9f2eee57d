import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';

export const root = join(__dirname, '../..');

export const scratchFolder = () => realpathSync(mkdtempSync(join(tmpdir(), 'package-')));

/** Resolves with all that the program printed, which is also in the error if it fails. */
export function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  // Jest's NODE_PATH or the like must not lend the project a module that it did not install.
  const env = { ...process.env, NODE_PATH: '', FORCE_COLOR: undefined, NO_COLOR: '1' };
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env, timeout: 280_000 }, (error, stdout, stderr) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve(stdout + stderr);
    });
  });
}

/** Runs one of this checkout's development tools. */
export const tool = (cwd: string, name: string, ...args: string[]) =>
  run(cwd, join(root, 'node_modules/.bin', name), ...args);

/** What a fresh clone would hold, with uncommitted work included. */
export function copyCheckout(folder: string): string {
  const copy = join(folder, 'checkout');
  const generated = ['.git', 'node_modules', 'dist', 'coverage'];
  cpSync(root, copy, { recursive: true, filter: (path) => !generated.includes(basename(path)) });
  return copy;
}

export function link(project: string, name: string) {
  const path = join(project, 'node_modules', name);
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(join(root, 'node_modules', name), path, 'junction');
}

/** Packs a copy, since packing deletes the dist folder that other tests are reading. */
export async function pack(folder: string): Promise<string> {
  const copy = copyCheckout(folder);
  link(copy, '');
  mkdirSync(join(copy, 'dist'));
  writeFileSync(join(copy, 'dist/stale.js'), '');
  await run(copy, 'npm', 'pack', '--offline', '--pack-destination', folder);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz'))!,
  );
}

/** A user's project, with nothing installed yet. */
export function createConsumer(folder: string): string {
  const project = join(folder, 'consumer');
  cpSync(join(__dirname, 'consumer'), project, { recursive: true });
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  return project;
}
