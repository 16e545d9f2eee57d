import fc from 'fast-check';
import {
  isCallbackFrame,
  isRequestFrame,
  MAX_ARGUMENTS,
  packArguments,
  unpackArguments,
} from '../../lib/protocol/frames';

const fn = () => {};

test.each([
  [[], {}],
  [[undefined], { a: [undefined] }],
  [[fn], { a: [], c: [0] }],
  [[1, fn, 2, fn], { a: [1, 2], c: [1, 3] }],
])('%p packs to %j', (args, packed) => {
  expect(packArguments({}, args)).toStrictEqual(packed);
});

test('both ends agree on the most arguments', () => {
  const most = Array(MAX_ARGUMENTS).fill(0);
  expect(isRequestFrame({ i: 1, e: 'x', ...packArguments({}, most) })).toBe(true);
  expect(() => packArguments({}, [...most, fn])).toThrow(RangeError);
  expect(isRequestFrame({ i: 1, e: 'x', a: [...most, 0] })).toBe(false);
  expect(isRequestFrame({ i: 1, e: 'x', a: most, c: [0] })).toBe(false);
});

test.each([
  { i: 1.5 },
  { i: '1' },
  { i: 2 ** 53 },
  { a: null },
  { a: { length: 1 } },
  { c: 0 },
  { c: [1] },
  { c: [-1] },
  { c: ['0'] },
  { c: [0, 0] },
  { c: [1, 0] },
])('%j spoils a frame', (fields) => {
  const frame = { i: 1, e: 'x', r: 1, f: 0 };
  expect([isRequestFrame(frame), isCallbackFrame(frame)]).toEqual([true, true]);
  const spoilt = { ...frame, ...fields };
  expect([isRequestFrame(spoilt), isCallbackFrame(spoilt)]).toEqual([false, false]);
});

test('unpacking restores what was packed', () => {
  fc.assert(
    fc.property(
      fc.array(
        fc.oneof(
          fc.jsonValue(),
          fc.nat().map((n) => () => n),
        ),
      ),
      (args: any[]) => {
        const frame: any = { i: 1, e: 'x', ...packArguments({}, args) };
        expect(isRequestFrame(frame)).toBe(true);
        expect(unpackArguments(frame, (position) => args[position])).toEqual(args);
      },
    ),
    { seed: 1 },
  );
});

test('an accepted frame has its functions where it says, and nothing else is made', () => {
  const positions = fc.array(fc.oneof(fc.nat(4), fc.integer()), { maxLength: 3 });
  fc.assert(
    fc.property(fc.array(fc.nat(), { maxLength: 4 }), positions, (a, c) => {
      fc.pre(isRequestFrame({ i: 1, e: 'x', a, c }));
      const args = unpackArguments({ a, c }, () => fn);
      expect(packArguments({ a: [], c: [] }, args)).toEqual({ a, c });
    }),
    { seed: 2, numRuns: 200 },
  );
});
