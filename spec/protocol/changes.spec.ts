import fc from 'fast-check';
import { applyChange, compare, reconcile } from '../../lib/protocol/changes';
import { textOf } from '../../lib/protocol/changes/equality';

const RUNS = { seed: 23, numRuns: 500 };
const names = fc.constantFrom('id', 'a', 'v', 'o', 'x', '0', '__proto__', 'constructor', 'toJSON');
const scalars = fc.oneof(fc.nat(3), fc.constantFrom(null, true, '', '1', '#1', '[]'));
const richLeaves = fc.oneof(
  fc.bigInt(0n, 2n),
  fc.nat(2).map((time) => new Date(time)),
  fc.array(scalars, { maxLength: 2 }).map((items) => new Set(items)),
  fc.array(fc.tuple(scalars, scalars), { maxLength: 2 }).map((entries) => new Map(entries)),
);
/** Few names and scalars, so that two values have much in common. */
const valuesOf = (leaves) =>
  fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 4 }, leaves, tie('array'), tie('object')),
    array: fc.array(tie('value'), { maxLength: 6 }),
    object: fc.array(fc.tuple(names, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
  })).value;

/** Jest's own equality is misled by a key such as `constructor`. */
function spelled(value) {
  if (Array.isArray(value)) return value.map(spelled);
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  expect(Object.getPrototypeOf(Object.getPrototypeOf(value))).toBe(null);
  return Object.fromEntries(Object.keys(value).map((name) => [`.${name}`, spelled(value[name])]));
}

const rows = (length: number) => Array.from({ length }, (_, id) => ({ id, tags: [`tag ${id}`] }));
const bytesOf = (before, after) => JSON.stringify(compare(before, after, 'id')).length;

test('a change that has been through JSON turns one value into the other, and alters neither', () => {
  const values = valuesOf(scalars);
  const property = fc.property(values, values, (before, after) => {
    const text = JSON.stringify([before, after]);
    const change = compare(before, after, 'id');
    const result = change ? applyChange(before, JSON.parse(JSON.stringify(change))) : before;
    expect(spelled(result)).toEqual(spelled(after));
    expect(!change).toBe(textOf(before) === textOf(after));
    expect(JSON.stringify([before, after])).toBe(text);
  });
  fc.assert(property, RUNS);
});

test('rich values are compared by value', () => {
  const values = valuesOf(fc.oneof(scalars, richLeaves));
  const property = fc.property(fc.clone(values, 2), values, ([before, same], after) => {
    expect(compare(before, same, 'id')).toBeUndefined();
    expect(spelled(reconcile(before, after, 'id'))).toEqual(spelled(after));
  });
  fc.assert(property, RUNS);
});

test('rows keep their identity through any order, removal and edit of others', () => {
  const before = rows(12);
  const property = fc.property(fc.shuffledSubarray(before), fc.nat(11), (kept, edited) => {
    const after = kept.map(({ id, tags }) => ({
      id,
      tags: [...tags],
      ...(id === edited && { edited }),
    }));
    const result: any = reconcile({ list: before }, { list: after }, 'id');
    expect(result.list).toEqual(after);
    for (const row of result.list) {
      expect([row === before[row.id], row.tags === before[row.id].tags]).toEqual([
        row.id !== edited,
        true,
      ]);
    }
  });
  fc.assert(property, RUNS);
});

describe.each<[string, () => any[]]>([
  ['rows', () => rows(1000)],
  ['rows with no id', () => rows(1000).map(({ tags }) => ({ tags }))],
  ['numbers that repeat', () => rows(1000).map(({ id }) => ((id * id) % 7) % 2)],
])('among 1,000 %s', (_, make) => {
  test.each<[string, (list: any[]) => unknown]>([
    [
      'an edit',
      (list) => (list[500] = list[500].tags ? { ...list[500], done: true } : 1 - list[500]),
    ],
    ['a move', (list) => list.splice(900, 0, ...list.splice(100, 1))],
    ['a removal', (list) => list.splice(300, 1)],
    ['an insertion', (list) => list.splice(300, 0, { id: 'new' })],
  ])('%s is a few bytes', (_, edit) => {
    const after = make();
    edit(after);
    expect(bytesOf(make(), after)).toBeLessThan(150);
    expect(reconcile(make(), after, 'id')).toEqual(after);
  });
});

test('a reversal reads each row a fixed number of times', () => {
  const readsFor = (length: number) => {
    let reads = 0;
    const counted = () =>
      rows(length).map((row) => new Proxy(row, { get: (it, name) => (reads++, it[name]) }));
    compare(counted(), counted().reverse(), 'id');
    return reads;
  };
  expect(readsFor(2000) / readsFor(200)).toBeLessThan(10.5);
});

test('an object that is no value of the wire equals only itself', () => {
  const pairs = [
    [new URL('http://a.test'), new URL('http://b.test')],
    [new Blob(['a']), new Blob(['b'])],
    [new Set([/a/]), new Set([/b/])],
  ];
  for (const [before, after] of pairs) {
    expect(reconcile({ file: before }, { file: after }, 'id')['file']).toBe(after);
    expect(reconcile([before], [after], 'id')[0]).toBe(after);
    expect(compare([before], [before], 'id')).toBeUndefined();
  }
  expect(compare(new Date(NaN), new Date(NaN), 'id')).toBeUndefined();
});
