import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as entry from 'socket.io-driver/decorators';

const read = (path: string) => readFileSync(join(__dirname, path), 'utf8');
const sections = read('../../docs/migrating.md').split(/^## From /m);

describe.each([
  ['socket.io-ts-controllers', 'ts-controllers.spec.ts'],
  ['@admandev/socketio-decorator', 'socketio-decorator.spec.ts'],
  ['@admandev/socketio-decorator 1.4', 'socketio-decorator-1.4.spec.ts'],
  ['@tsed/socketio', 'tsed.spec.ts'],
])('the table for %s', (library, spec) => {
  const section = sections.find((it) => it.startsWith(`${library}\n`))!;
  const rows = [...section.matchAll(/^\| (`.*?) +\| (.*)\|$/gm)];
  const same = /^These are the same: ([^.]*)/m.exec(section)?.[1].split(/,\s/) ?? [];

  test(`has the rows that ${spec} has tests for`, () => {
    const titles = [...read(spec).matchAll(/^test\('(.+?)',/gm)].map(([, title]) => title);
    expect(titles.length).toBeGreaterThan(0);
    const listed = [...same, ...rows.map(([, theirs]) => theirs)];
    expect(listed.map((it) => it.replaceAll('`', '')).sort()).toEqual(titles.sort());
  });

  test('recommends only decorators that exist', () => {
    const advice = rows.map(
      ([, theirs, ours]) => (same.length || ours.startsWith('The same') ? theirs : '') + ours,
    );
    const names = [...[...same, ...advice].join().matchAll(/@(\w+)/g)].map(([, name]) => name);
    expect(names.length).toBeGreaterThan(0);
    expect(names.filter((name) => !(name in entry))).toEqual([]);
  });
});

test('docs/decorators.md names each export', () => {
  const page = read('../../docs/decorators.md');
  expect(Object.keys(entry).filter((name) => !new RegExp(`\\b${name}\\b`).test(page))).toEqual([]);
});
