import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { consumerCases, ENTRIES } from './consumer-cases';
import { linksIn } from './links';
import { createConsumer, link, pack, root, run, scratchFolder, tool } from './project';

// No registry is asked here: the dependencies come from this checkout.

jest.setTimeout(300_000);

let folder: string;
let tarball: string;
let project: string;

const node = (...args: string[]) => run(project, process.execPath, ...args);

beforeAll(async () => {
  folder = scratchFolder();
  tarball = await pack(folder);
  project = createConsumer(folder);
  const locked = Object.entries<any>(require('../../package-lock.json').packages);
  for (const [path] of locked.filter(([path, { dev }]) => path && !dev)) {
    cpSync(join(root, path), join(project, path), { recursive: true });
  }
  await run(project, 'npm', 'install', '--offline', '--legacy-peer-deps', '--no-audit', tarball);
  for (const name of ['socket.io', 'socket.io-client', 'zod', '@types/node', 'react', 'vue'])
    link(project, name);
});

afterAll(() => rmSync(folder, { recursive: true }));

consumerCases(() => project);

test('it holds what lib builds to, and nothing stale', () => {
  const filesIn = (path: string) =>
    (readdirSync(path, { recursive: true }) as string[]).filter((it) => /\.\w+$|LICENSE/.test(it));
  // The console's page is bundled into one module.
  const sources = filesIn(join(folder, 'checkout/lib')).filter(
    (it) => !/^inspect\/page\//.test(it),
  );
  const built = sources.flatMap((file) =>
    ['.js', '.d.ts', ...(/^(client|react|vue|testing)\//.test(file) ? ['.d.mts'] : [])].map(
      (extension) => `dist/${file.replace(/\.ts$/, extension)}`,
    ),
  );
  const others = [
    'LICENSE',
    'README.md',
    'package.json',
    'dist/client/index.mjs',
    'dist/react/index.mjs',
    'dist/vue/index.mjs',
    'dist/testing/index.mjs',
    'dist/browser/react.mjs',
    'dist/browser/vue.mjs',
    'dist/browser/client.mjs',
    // What all three share, and what the two bindings do.
    'dist/browser/shared.mjs',
    'dist/browser/shared.mjs',
    'dist/browser/rpc.min.js',
  ];
  const manual = readdirSync(join(root, 'docs')).filter((it) => it !== 'api');
  const packed = filesIn(join(project, 'node_modules/socket.io-driver'));
  expect(packed.map((file) => file.replace(/shared-\w+\.mjs$/, 'shared.mjs')).sort()).toEqual(
    [...built, ...others, ...manual.map((name) => `docs/${name}`)].sort(),
  );
});

test('each link in its README and manual leads somewhere in the package', () => {
  const links = linksIn(join(project, 'node_modules/socket.io-driver'));
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(({ works }) => !works)).toEqual([]);
});

test('publint finds nothing', async () => {
  expect(await tool(folder, 'publint', 'run', tarball, '--strict', '--level', 'warning')).toContain(
    'All good',
  );
});

test('the types are right under every module resolution', async () => {
  // That file is for a script tag, and has no types.
  const skip = ['--exclude-entrypoints', './browser/rpc.min.js'];
  expect(await tool(folder, 'attw', tarball, '--no-definitely-typed', ...skip)).toContain(
    'No problems found',
  );
});

test('the exports of each entry', async () => {
  const values = JSON.parse(await node('instances.mjs', ...ENTRIES));
  const options = { module: ts.ModuleKind.Node16, noLib: true, types: [] };
  const files = ENTRIES.map(
    (entry) =>
      ts.resolveModuleName(entry, join(project, 'a.ts'), options, ts.sys).resolvedModule!
        .resolvedFileName,
  );
  const program = ts.createProgram(files, options);
  const checker = program.getTypeChecker();
  const exported = ENTRIES.map((entry, index) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(files[index])!)!;
    const names = checker.getExportsOfModule(module).map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(values[entry]));
    const types = names.filter((name) => !values[entry].includes(name)).sort();
    return [entry, { values: values[entry], types }];
  });
  expect(Object.fromEntries(exported)).toMatchSnapshot();
});

const SERVER = ['./definition', './protocol', './pubsub', './server', 'node:*', 'path-to-regexp'];

test.each([
  ['socket.io-driver', './server', SERVER],
  ['socket.io-driver/client', './client', ['./client', './protocol']],
  ['socket.io-driver/realtime', './realtime', ['./realtime', './index.js', ...SERVER]],
  ['socket.io-driver/redis', './redis', ['./redis', './index.js', ...SERVER]],
  ['socket.io-driver/inspect', './inspect', ['./inspect', ...SERVER]],
  [
    'socket.io-driver/react',
    './react',
    ['./react', './client', './protocol', 'react', 'socket.io-client'],
  ],
  ['socket.io-driver/vue', './vue', ['./vue', './client', './protocol', 'vue', 'socket.io-client']],
  ['socket.io-driver/rpc', './rpc', ['./rpc', './protocol']],
  [
    'socket.io-driver/decorators',
    './decorators',
    ['./decorators', './index.js', ...SERVER, 'socket.io'],
  ],
  [
    'socket.io-driver/testing',
    './testing',
    ['./testing', './client', './index.js', ...SERVER, 'socket.io', 'socket.io-client'],
  ],
])('%s loads only what it may', async (entry, own, allowed) => {
  const loaded = JSON.parse(await node('loads.js', entry));
  expect(loaded).toContain(own);
  expect(loaded.filter((name) => !['./helpers', ...allowed].includes(name))).toEqual([]);
});
