import { join } from 'node:path';
import ts from 'typescript';

/** Compiles fixtures as a strict consumer of the built package would, declarations included. */
function errorsIn(...names: string[]) {
  const program = ts.createProgram(
    names.map((name) => join(__dirname, 'fixtures', name)),
    {
      strict: true,
      noUncheckedIndexedAccess: true,
      noEmit: true,
      skipLibCheck: true,
      module: ts.ModuleKind.Node20,
      target: ts.ScriptTarget.ES2022,
      types: ['node'],
    },
  );
  return ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file && file.getLineAndCharacterOfPosition(start ?? 0).line + 1;
    return `${file?.fileName}:${line} ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
}

test('controllers, the pipeline and the client are inferred, and misuse does not compile', () => {
  expect(errorsIn('controller.ts', 'pipeline.ts', 'literals.ts', 'client.ts', 'react.ts')).toEqual(
    [],
  );
}, 120_000);

// An augmentation applies to a whole program, so it gets one of its own.
test('as() is typed by name through the augmented registry', () => {
  expect(errorsIn('registry.ts')).toEqual([]);
}, 120_000);

test('the type assertion can fail, and an unmet requirement is named', () => {
  expect(errorsIn('failing.ts')).toEqual([
    expect.stringContaining('failing.ts:5 '),
    expect.stringContaining('failing.ts:6 '),
    expect.stringContaining(`'a mixin requires': "methods._save"`),
  ]);
}, 120_000);
