import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterTest } from '../support/loopback';

const root = join(__dirname, '../..');
const ALWAYS = ['socket.io', 'socket.io-client', 'path-to-regexp', 'tinyglobby', 'tsx'];

/** A user's project, with a copy of the built package and just the optional peers it names. */
export function project(files: Record<string, string>, peers: string[] = []) {
  const folder = mkdtempSync(join(tmpdir(), 'classes-'));
  afterTest(() => rmSync(folder, { recursive: true }));
  for (const name of ['dist', 'package.json']) {
    const target = join(folder, 'node_modules/socket.io-driver', name);
    cpSync(join(root, name), target, { recursive: true });
  }
  for (const name of [...ALWAYS, ...peers]) {
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  /** Runs Node.js there, and resolves with what it printed. */
  return async (...args: string[]) => {
    const options = { cwd: folder, timeout: 20_000 };
    return (await promisify(execFile)(process.execPath, args, options)).stdout.trim();
  };
}
