import { buildSync } from 'esbuild';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, tool } from './project';

export const ENTRIES = [
  '',
  '/client',
  '/rpc',
  '/decorators',
  '/testing',
  '/realtime',
  '/redis',
  '/inspect',
  '/react',
  '/vue',
].map((subpath) => `socket.io-driver${subpath}`);

/** What must hold in a user's project, however the package got there. */
export function consumerCases(project: () => string) {
  const node = (...args: string[]) => run(project(), process.execPath, ...args);

  test('require and import give the same instances', async () => {
    const names = JSON.parse(await node('instances.mjs', ...ENTRIES));
    expect(Object.keys(names)).toEqual(ENTRIES);
    expect(names['socket.io-driver']).toContain('driver');
  });

  test("a user's own Jest loads it with no configuration", async () => {
    expect(await tool(project(), 'jest', '-i')).toContain('2 passed, 2 total');
  });

  test('a library emits declarations for all it exports, as CommonJS and as ES module', async () => {
    const at = (name: string) => join(project(), name);
    copyFileSync(at('library.ts'), at('library.mts'));
    const application = readFileSync(at('application.ts'), 'utf8');
    writeFileSync(at('application.mts'), application.replace('library.js', 'library.mjs'));
    const tsc = (...args: string[]) =>
      tool(
        project(),
        'tsc',
        '--strict',
        '--module',
        'node16',
        '--target',
        'es2022',
        '--types',
        'node',
        ...args,
      );

    await tsc(
      '--skipLibCheck',
      '--declaration',
      '--experimentalDecorators',
      '--outDir',
      'built',
      'library.ts',
      'library.mts',
    );
    // Without skipLibCheck, so that the package's own declarations are checked too.
    expect(await tsc('--noEmit', 'application.ts', 'application.mts')).toBe('');
  });

  test('createClient alone bundles no store, no Node built-in and no server code', () => {
    const { outputFiles, metafile } = buildSync({
      absWorkingDir: project(),
      entryPoints: ['page.mjs'],
      bundle: true,
      format: 'esm',
      platform: 'browser',
      external: ['socket.io-client'],
      metafile: true,
      write: false,
    });
    expect(Object.values(metafile.outputs)).toMatchObject([
      { imports: [], exports: ['createClient'] },
    ]);
    const { text } = outputFiles[0];
    expect(text).not.toMatch(/\b(require|process|Buffer)[.(]/);
    expect(text).not.toMatch(/Store\b|presence:/);

    // The browser's build names the source of each of its parts in a comment.
    const built = Object.keys(metafile.inputs).map((it) => readFileSync(join(project(), it)));
    const folders = new Set(built.join('\n').match(/(?<=^\/\/ )\w+\/\w+(?=\/)/gm));
    expect([...folders].sort()).toEqual(['lib/client', 'lib/helpers', 'lib/protocol']);
  });
}
