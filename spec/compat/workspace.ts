import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { copyCheckout, root, run } from '../package/project';

/** Installs packages into a new folder, and returns its node_modules. */
export async function install(folder: string, ...packages: string[]): Promise<string> {
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, 'package.json'))) writeFileSync(join(folder, 'package.json'), '{}');
  await run(folder, 'npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund', ...packages);
  return join(folder, 'node_modules');
}

/** Links each package of `from` that `into` does not have. */
export function linkMissing(from: string, into: string) {
  mkdirSync(into, { recursive: true });
  for (const name of readdirSync(from)) {
    if (name.startsWith('@')) linkMissing(join(from, name), join(into, name));
    else if (!existsSync(join(into, name))) symlinkSync(join(from, name), join(into, name));
  }
}

/** A built copy of the checkout, in which `packages` replace the versions that it has installed. */
export async function checkoutWith(folder: string, ...packages: string[]): Promise<string> {
  const copy = copyCheckout(folder);
  const modules = join(copy, 'node_modules');
  if (packages.length) linkMissing(await install(join(folder, 'other'), ...packages), modules);
  linkMissing(join(root, 'node_modules'), modules);
  await run(copy, 'cp', '-R', join(root, 'dist'), 'dist');
  return copy;
}

/** The `node` package fetches this one in an install script, which is not run here. */
export async function installNode(folder: string, major: number): Promise<string> {
  const name = `node-${process.platform}-${process.arch}`.replace('darwin-arm', 'bin-$&');
  return join(await install(folder, `${name}@${major}`), name, 'bin/node');
}

/** Runs Jest with its output shown. The processes that tests start get the same Node. */
export async function runJest(checkout: string, node: string, ...args: string[]) {
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
  const jest = join(root, 'node_modules/jest/bin/jest.js');
  const child = spawn(node, [jest, ...args], { cwd: checkout, env, stdio: 'inherit' });
  const [code] = await once(child, 'exit');
  if (code !== 0) throw new Error('Jest failed');
}
