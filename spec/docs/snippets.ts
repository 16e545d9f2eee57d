import { execFile } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';

export const root = join(__dirname, '../..');

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/**
 * A page's js and ts blocks. One with `// prints: …` comments is a program that must print just
 * that. One whose first line is `// name.js` is also a file that the page's other blocks can load.
 */
export function snippetsOf(page: string) {
  const text = readFileSync(join(root, page), 'utf8');
  return [...text.matchAll(/^```(js|ts)\n(.*?)^```$/gms)].map(({ 1: language, 2: code, index }) => {
    const line = text.slice(0, index).split('\n').length;
    const name = /^\/\/ (\S+\.\w+)\n/.exec(code)?.[1];
    return {
      page,
      line,
      code,
      name,
      file: name ?? `line-${line}.${language}`,
      prints: [...code.matchAll(/\/\/ prints: (.*)/g)].map(([, printed]) => printed),
      /** Such a block is run by a system test. */
      needsRedis: code.includes('REDIS_URL'),
    };
  });
}

export const compilerOptions: ts.CompilerOptions = {
  strict: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ES2022,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

/** A project outside the checkout that has the built package, and a folder for each page's files. */
export function createProject(pagesToWrite: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'docs-'));
  const project = join(folder, 'project');
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  symlinkSync(root, join(project, 'node_modules/socket.io-driver'), 'junction');
  const pathOf = ({ page, file }) => join(project, page, file);
  const scriptOf = (snippet) => pathOf(snippet).replace(/\.ts$/, '.js');

  for (const snippet of pagesToWrite.flatMap(snippetsOf)) {
    mkdirSync(dirname(pathOf(snippet)), { recursive: true });
    writeFileSync(pathOf(snippet), snippet.code);
    if (!snippet.file.endsWith('.ts')) continue;
    const options = { ...compilerOptions, module: ts.ModuleKind.CommonJS };
    writeFileSync(scriptOf(snippet), ts.transpile(snippet.code, options));
  }

  return {
    project,
    pathOf,
    remove: () => rmSync(folder, { recursive: true }),
    /** The lines that the block prints. It may write nothing to stderr. */
    async run(snippet, env = {}) {
      const args = [
        join(__dirname, 'snippet-host.js'),
        scriptOf(snippet),
        String(snippet.prints.length),
      ];
      const { stdout, stderr } = await promisify(execFile)(process.execPath, args, {
        env: { ...process.env, FORCE_COLOR: '0', ...env },
        timeout: 20_000,
      });
      expect(stderr).toBe('');
      return stdout.trimEnd().split('\n');
    },
  };
}
