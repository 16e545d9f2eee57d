import fc from 'fast-check';
import { CallbackTable, MAX_CALLBACKS } from '../../lib/protocol/callbacks';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const fn = () => {};
const half = Array(MAX_CALLBACKS / 2).fill(fn);
const full = expect.objectContaining({ code: 'LIMIT_EXCEEDED' });

test('use finds a function again, and take only once', () => {
  const table = new CallbackTable();
  table.keep(1, ['data', fn], 100);
  expect([table.use(1, 0), table.use(2, 1)]).toEqual([undefined, undefined]);
  expect([table.use(1, 1), table.use(1, 1), table.take(1, 1)]).toEqual([fn, fn, fn]);
  expect([table.take(1, 1), jest.getTimerCount()]).toEqual([undefined, 0]);
});

test('a function expires even while pinned', () => {
  const table = new CallbackTable();
  table.keep(1, [fn], 100, true);
  jest.advanceTimersByTime(99);
  expect(table.use(1, 0)).toBe(fn);
  jest.advanceTimersByTime(1);
  expect(table.use(1, 0)).toBeUndefined();
});

test('a full table gives up only frames that are used and not pinned', () => {
  const table = new CallbackTable();
  table.keep(1, half, 100);
  table.keep(2, half, 100, true);
  table.use(2, 0);
  expect(() => table.keep(3, [fn], 100)).toThrow(full);
  table.unpin(1);
  table.unpin(2);
  table.keep(3, [fn], 100);
  expect([1, 2, 3].map((id) => table.use(id, 0))).toEqual([fn, undefined, fn]);
});

test('after any history the table agrees with a plain set, and clear frees all its room', () => {
  const step = fc.tuple(fc.constantFrom('keep', 'take', 'release'), fc.nat(4), fc.nat(2));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const table = new CallbackTable();
      const held = new Set<string>();
      let last = 0;
      for (const [action, id, position] of steps) {
        if (action === 'keep') {
          table.keep(last, [fn, 'data', fn], 100);
          held.add(`${last}/0`).add(`${last++}/2`);
        } else if (action === 'take') {
          expect(table.take(id, position) === fn).toBe(held.delete(`${id}/${position}`));
        } else {
          table.release(id);
          for (const f of [0, 2]) held.delete(`${id}/${f}`);
        }
      }
      table.clear();
      expect(jest.getTimerCount()).toBe(0);
      table.keep(-1, [...half, ...half], Infinity);
      expect(() => table.keep(-2, [fn], 100)).toThrow(full);
    }),
    { seed: 1, numRuns: 50 },
  );
});
