import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

const source = readFileSync(join(__dirname, 'typed-program.ts'), 'utf8');
const options: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Node16,
  types: ['node'],
};

// Our name resolves to the built package, through its own `exports`.
test.each(['socket-controllers', 'socket.io-driver/decorators'])(
  'a strict program compiles against %s',
  (library) => {
    const file = join(__dirname, 'program.ts');
    const text = source.replace("'socket-controllers'", `'${library}'`);
    const host = ts.createCompilerHost(options);
    const { readFile } = host;
    host.readFile = (name) => (join(name) === file ? text : readFile(name));
    const errors = ts.getPreEmitDiagnostics(ts.createProgram([file], options, host));
    expect(ts.formatDiagnostics(errors, host)).toBe('');
  },
  120_000,
);
