import { readFileSync } from 'node:fs';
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

const firstLinesIn = (...names: string[]) => errorsIn(...names).map((it) => it.split('\n')[0]);

/** What the `error:` comments of a fixture ask for. */
function announcedIn(name: string) {
  const escaped = (text: string) => text.replace(/[^\w ]/g, '\\$&');
  return readFileSync(join(__dirname, 'fixtures', name), 'utf8')
    .split('\n')
    .flatMap((line, index) => {
      const text = /^ *\/\/ error: (.+)/.exec(line)?.[1];
      return text
        ? [expect.stringMatching(`${escaped(name)}:${index + 2} .*${escaped(text)}`)]
        : [];
    });
}

test('ordinary code has exact types, and each mistake has one error that names it', () => {
  const errors = firstLinesIn(
    ...[
      'controller.ts',
      'pipeline.ts',
      'literals.ts',
      'client.ts',
      'react.ts',
      'realtime.ts',
      'access.ts',
    ],
    ...['stores.ts', 'ordinary.ts', 'released.ts', 'live.ts', 'rich.ts', 'mistakes.ts'],
  );
  expect(errors).toEqual(announcedIn('mistakes.ts'));
  expect(errors.join('\n')).not.toMatch(/\bnever\b|Capture|Literal|TypedSocket|Sketch/);
}, 120_000);

test('the Checks switch rejects more, and keeps the types of ordinary code', () => {
  expect(
    firstLinesIn(
      'strict.ts',
      'ordinary.ts',
      'live.ts',
      'realtime.ts',
      'access.ts',
      'rich.ts',
      'mistakes-strict.ts',
    ),
  ).toEqual(announcedIn('mistakes-strict.ts'));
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
