import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { environment } from '../examples/launch';
import { openTab } from '../examples/tabs';
import { consumerCases } from '../package/consumer-cases';
import { copyCheckout, createConsumer, pack, run, scratchFolder } from '../package/project';
import { startGroup } from '../support/process-group';
import { findProgram } from '../support/programs';

// These install from the npm registry, as a user does.

jest.setTimeout(600_000);

const folders: string[] = [];
const newFolder = () => folders[folders.push(scratchFolder()) - 1];
const npm = (cwd: string, ...args: string[]) =>
  run(cwd, 'npm', ...args, '--prefer-offline', '--no-audit', '--no-fund');

afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true })));

/** A repository of the working tree, so that the test sees uncommitted work too. */
async function gitUrl(folder: string) {
  const copy = copyCheckout(folder);
  const git = (...args: string[]) => run(copy, findProgram('git', 'git'), ...args);
  await git('init');
  await git('add', '.');
  await git(
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-m',
    'Test',
  );
  return `git+${pathToFileURL(copy)}`;
}

describe.each([
  ['a tarball', pack],
  ['a git URL', gitUrl],
])('installed from %s', (_, source) => {
  let project: string;
  let installLog: string;
  let bare: { hasClient: boolean; printed: string };

  beforeAll(async () => {
    const folder = newFolder();
    project = createConsumer(folder);
    installLog = await npm(project, 'install', await source(folder));
    const script = `new (require('socket.io').Server)(); typeof require('socket.io-driver').driver`;
    bare = {
      hasClient: existsSync(join(project, 'node_modules/socket.io-client')),
      printed: await run(project, process.execPath, '--print', script),
    };
    const { devDependencies } = require('../../package.json');
    const extras = ['socket.io-client', 'zod', '@types/node', 'react', 'vue'];
    await npm(project, 'install', ...extras.map((name) => `${name}@${devDependencies[name]}`));
  });

  test('it brings socket.io, and the root entry works without socket.io-client', () => {
    expect(bare).toEqual({ hasClient: false, printed: 'function\n' });
  });

  test('npm finds no install script to warn of', () => {
    expect(installLog).toContain('added');
    expect(installLog).not.toContain('install-scripts');
  });

  consumerCases(() => project);
});

describe('a fresh copy, after npm ci', () => {
  let copy: string;

  beforeAll(() => npm((copy = copyCheckout(newFolder())), 'ci'));

  test.each(['start', 'start:cluster'])('npm run %s serves until SIGTERM', async (script) => {
    const example = startGroup('npm', ['run', script], { cwd: copy, env: environment() });
    const tab = await openTab(await example.address(), 'A');
    expect((await tab.update({ volume: 5 })).settings.volume).toBe(5);
    expect(await example.stop('SIGTERM')).toBe(0);
  });
});
