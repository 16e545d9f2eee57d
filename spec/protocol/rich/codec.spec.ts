import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { decodeFrame, encodeFrame } from '../../../lib/protocol/rich';
import { emptyWeight, snapshot } from '../../../lib/protocol/snapshot';
import { anyRichValue, DAY, SAMPLE, SAMPLE_AS_JSON, spelledOut } from './support';

function encode(value) {
  const weight = emptyWeight(true);
  const frame: any = { r: 1, v: snapshot(value, weight) };
  encodeFrame(frame, weight);
  return { frame, weight };
}

const roundTrip = (value) => decodeFrame(encode(value).frame).v;

test('any value comes back equal, within its weight, and neither end changes its input', () => {
  fc.assert(
    fc.property(anyRichValue(), (value) => {
      const before = spelledOut(value);
      const { frame, weight } = encode(value);
      const text = JSON.stringify(frame);
      expect(spelledOut(decodeFrame(frame).v)).toEqual(before);
      expect([spelledOut(value), JSON.stringify(frame)]).toEqual([before, text]);
      expect(Buffer.byteLength(text)).toBeLessThanOrEqual(weight.bytes);
    }),
    { seed: 25, numRuns: 500 },
  );
});

test('the value is readable JSON, with the table beside it', () => {
  expect(encode(SAMPLE).frame).toEqual({
    r: 1,
    v: SAMPLE_AS_JSON,
    y: {
      at: 'Date',
      n: 'BigInt',
      by: ['Map', 1, ['Array', 1, 'Date', 1, 'BigInt']],
      tags: ['Set'],
    },
  });
});

test('rows that are alike share one table, and JSON has none', () => {
  const rows = Array.from({ length: 100 }, (_, id) => ({ id, at: id === 60 ? null : DAY }));
  expect(encode(rows).frame.y).toEqual(['Array', 60, { at: 'Date' }, 1, null, 39, { at: 'Date' }]);
  expect(Object.keys(encode([{ a: DAY.toISOString() }]).frame)).toEqual(['r', 'v']);
});

test("a date's JSON form is that of toJSON", () => {
  const date = fc.oneof(fc.date(), fc.date({ min: new Date('0900'), max: new Date('+010100') }));
  fc.assert(
    fc.property(date, (it) => encode(it).frame.v === it.toJSON()),
    { seed: 25, numRuns: 2000 },
  );
});

test('the extreme dates, and an invalid one, come back as they were', () => {
  const times = [-8.64e15, 8.64e15, NaN];
  expect(roundTrip(times.map((time) => new Date(time))).map(Number)).toEqual(times);
  expect(encode(new Date(NaN)).frame).toEqual({ r: 1, v: null, y: 'Date' });
});

test('subclasses, other realms and the results of toJSON give the built-in types', () => {
  class Day extends Date {
    override toJSON = () => 'today';
  }
  const value = [new Day(5), runInNewContext('new Set([new Date(6)])'), { toJSON: () => 7n }];
  expect(roundTrip(value)).toStrictEqual([new Date(5), new Set([new Date(6)]), 7n]);
});

test("a Map's own toJSON decides what is sent", () => {
  const map = Object.assign(new Map([['secret', 1]]), { toJSON: () => new Set(['public']) });
  expect(roundTrip(map)).toEqual(new Set(['public']));
});

test('a cycle through a Map, and a BigInt that no receiver would take, are refused', () => {
  const map = new Map();
  expect(() => encode(map.set(1, map))).toThrow('circular');
  expect(roundTrip(1n - 10n ** 4096n) === 1n - 10n ** 4096n).toBe(true);
  expect(() => encode(10n ** 4096n)).toThrow('4096 digits');
});

test('any table gives a value or INVALID_INPUT, and changes no prototype', () => {
  const word = fc.constantFrom<any>('Date', 'BigInt', 'Map', 'Set', 'Array', '1', 1, 2, null);
  const key = fc.constantFrom('a', '0', '__proto__', 'constructor', 'prototype', 'length');
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 3 },
      word,
      fc.array(tie('json'), { maxLength: 3 }),
      fc.array(fc.tuple(key, tie('json')), { maxLength: 2 }).map(Object.fromEntries),
    ),
  }));
  const prototypes = () => [Object, Array].map((it) => Reflect.ownKeys(it.prototype));
  const before = prototypes();
  const outcomes = fc.sample(fc.tuple(json, json), { seed: 25, numRuns: 3000 }).map(([v, y]) => {
    try {
      return decodeFrame({ v, y }) && 'revived';
    } catch (error: any) {
      return error.code;
    }
  });
  expect(new Set(outcomes)).toEqual(new Set(['revived', 'INVALID_INPUT']));
  expect(prototypes()).toEqual(before);
});
