import { writeFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import ts from 'typescript';
import { compilerOptions, createProject, pages, root, snippetsOf } from './snippets';

// The README and the router's page have tests of their own.
const ownPages = pages.filter((page) => !['README.md', 'docs/rpc.md'].includes(page));
const snippets = ownPages.flatMap(snippetsOf);
let project: ReturnType<typeof createProject>;

beforeAll(() => void (project = createProject(ownPages)));
afterAll(() => project.remove());

test.each(snippets.filter(({ prints, needsRedis }) => prints.length && !needsRedis))(
  '$page:$line prints what it says',
  async (snippet) => {
    expect(await project.run(snippet)).toEqual(snippet.prints);
  },
);

test('a block that prints nothing is a file that another block loads', () => {
  const isLoaded = ({ page, name }) =>
    name &&
    snippets.some(
      (it) =>
        it.page === page &&
        it.name !== name &&
        it.code.includes(`/${parse(name).dir || parse(name).name}`),
    );
  const unrun = snippets.filter((it) => !it.prints.length && !isLoaded(it));
  expect(unrun.map(({ page, line }) => `${page}:${line}`)).toEqual([]);
});

// The `Checks` switch applies to a whole program, so the blocks that set it get their own.
test.each([false, true])(
  'the TypeScript blocks compile (strict checks: %s)',
  (isStrict) => {
    const globals = join(project.project, 'globals.d.ts');
    writeFileSync(
      globals,
      `declare const io: import('socket.io').Server;
     declare const url: string;
     declare const setupController: import('socket.io-driver').SetupController;
     declare function connect(name: string, options?: object): Promise<import('socket.io-client').Socket>;`,
    );
    const files = snippets
      .filter(
        ({ file, code }) => file.endsWith('.ts') && code.includes('interface Checks') === isStrict,
      )
      .map(project.pathOf);
    const program = ts.createProgram([globals, ...files], {
      ...compilerOptions,
      noEmit: true,
      module: ts.ModuleKind.Preserve,
      moduleDetection: ts.ModuleDetectionKind.Force,
      typeRoots: [join(root, 'node_modules/@types')],
      types: ['node'],
    });
    const errors = ts.getPreEmitDiagnostics(program);
    expect(
      errors.map(
        (it) => `${it.file?.fileName}: ${ts.flattenDiagnosticMessageText(it.messageText, '\n')}`,
      ),
    ).toEqual([]);
  },
  120_000,
);
