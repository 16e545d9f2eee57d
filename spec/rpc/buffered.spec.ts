import { inspect } from 'node:util';
import fc from 'fast-check';
import { Router, RouterBuffered } from 'socket.io-driver/rpc';
import { linked, recorded, viaJson } from './wiring';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const i = expect.any(Number);
const names = (sent) => sent.map((m) => (Array.isArray(m) ? m.map(({ e }) => e) : m.e));

test('events and answers leave as one bare array, 10 ms after the first', () => {
  const { router, sent } = recorded(new RouterBuffered());
  router.on('ping', (reply) => reply('pong')).emit('a', 1);
  jest.advanceTimersByTime(9);
  router.onmessage({ i: 5, e: 'ping', a: [], c: [0] });
  expect(sent).toEqual([]);
  jest.advanceTimersByTime(1);
  expect(sent).toEqual([
    [
      { i, e: 'a', a: [1] },
      { i, r: 5, f: 0, a: ['pong'] },
    ],
  ]);
  expect(jest.getTimerCount()).toBe(0);
});

test('cycle sets the wait, and flush ends it', () => {
  const { router, sent } = recorded(new RouterBuffered());
  router.cycle = 50;
  router.emit('a');
  jest.advanceTimersByTime(49);
  router.emit('b').flush();
  jest.runAllTimers();
  router.emit('c');
  jest.advanceTimersByTime(50);
  expect(names(sent)).toEqual([['a', 'b'], ['c']]);
});

test('close drops what waits and leaves no timer', () => {
  const { router, sent } = recorded(new RouterBuffered());
  router.emit('a', () => {}).close();
  router.emit('b').flush();
  expect([sent, jest.getTimerCount()]).toEqual([[], 0]);
});

test('a change made after emit is not sent', () => {
  const { router, sent } = recorded(new RouterBuffered());
  const make = () => ({
    list: [{ n: 1 }],
    date: new Date(0),
    map: new Map([['k', [1]]]),
    set: new Set([1]),
    buffer: Buffer.from([1]),
    floats: new Float64Array([1]),
    raw: new ArrayBuffer(1),
  });
  const value = make();
  router.emit('x', value);
  value.list[0]!.n = value.buffer[0] = value.floats[0] = new Uint8Array(value.raw)[0] = 2;
  value.date.setTime(2);
  value.map.get('k')!.push(2);
  value.set.clear();
  router.flush();
  expect(inspect(sent[0][0].a[0], { depth: 9 })).toBe(inspect(make(), { depth: 9 }));
});

const circular: any = {};
circular.self = circular;

test.each([
  ['a class instance', new (class Point {})()],
  ['an object with toJSON', { toJSON: () => 1 }],
  ['an error', new Error('x')],
  ['a BigInt', 1n],
  ['a cycle', circular],
  ['a nested function', { run() {} }],
  ['a sparse array', new Array(2 ** 32 - 1)],
  ['an array with a property', Object.assign([1], { total: 9 })],
  ['shared memory', new Int32Array(new SharedArrayBuffer(4))],
  ['a DataView', new DataView(new ArrayBuffer(1))],
  ['a placeholder lookalike', { _placeholder: true, num: 0 }],
  ['a long text', 'x'.repeat(200_000)],
])('%s goes at once, untouched and in order', (_, value) => {
  const { router, sent } = recorded(new RouterBuffered());
  router.emit('a').emit('b', value).emit('c').flush();
  expect(names(sent)).toEqual([['a'], 'b', ['c']]);
  expect(sent[1].a[0] === value).toBe(true);
});

test.each([
  ['JSON', viaJson, 1n],
  ['structured clone', structuredClone, { run() {} }],
])('a frame that %s refuses fails alone', (_, carry, value) => {
  const { near, far } = linked(new RouterBuffered(), carry);
  const wildcard = jest.fn();
  far.on('*', wildcard);
  near.emit('a');
  expect(() => near.emit('b', value)).toThrow();
  near.emit('c').flush();
  expect(wildcard.mock.calls).toEqual([['a'], ['c']]);
});

test('a batch that fails is reported once and never sent again', () => {
  const { router, errors } = recorded(new RouterBuffered());
  const send = (router.send = jest.fn().mockImplementationOnce(() => {
    throw new Error('closed');
  }));
  router.emit('a').emit('b');
  jest.runAllTimers();
  router.emit('c');
  jest.runAllTimers();
  expect(errors).toEqual([new Error('closed')]);
  expect(names(send.mock.calls.map(([message]) => message))).toEqual([['a', 'b'], ['c']]);
});

test('a frame emitted while a batch is being sent is not lost', () => {
  const { near, far } = linked(new RouterBuffered());
  const done = jest.fn();
  far.on('ping', (reply) => reply());
  near.emit('ping', () => near.emit('ping', done));
  jest.advanceTimersByTime(20);
  expect(done).toHaveBeenCalledTimes(1);
});

const values = fc.anything({
  maxDepth: 3,
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
  withUnicodeString: true,
});

test.each([
  ['JSON', viaJson],
  ['structured clone', structuredClone],
])('over %s, the peer cannot tell a buffered router from a plain one', (_, carry) => {
  const play = (router, calls) => {
    const { near, far } = linked(router, carry);
    const seen: unknown[] = [];
    const refused: number[] = [];
    far.on('x', (...args) => seen.push(args));
    calls.forEach((args, index) => {
      try {
        near.emit('x', ...args);
      } catch {
        refused.push(index);
      }
    });
    jest.runAllTimers();
    return inspect({ seen, refused }, { depth: null });
  };
  fc.assert(
    fc.property(fc.array(fc.array(values, { maxLength: 3 })), (calls) => {
      expect(play(new RouterBuffered(), calls)).toBe(play(new Router(), calls));
    }),
    { seed: 2, numRuns: 200 },
  );
});

test('no batch weighs more than maxBytes', () => {
  const light = fc.oneof(fc.jsonValue({ stringUnit: 'binary' }), fc.uint8Array(), fc.date());
  fc.assert(
    fc.property(fc.array(light, { minLength: 20, maxLength: 40 }), (list) => {
      const { router, sent } = recorded(new RouterBuffered());
      router.maxBytes = 2000;
      for (const value of list) router.emit('x', value);
      router.flush();
      expect(sent.flat()).toHaveLength(list.length);
      for (const batch of sent.filter(Array.isArray)) {
        expect(Buffer.byteLength(JSON.stringify(batch))).toBeLessThanOrEqual(2000);
      }
    }),
    { seed: 3, numRuns: 50 },
  );
});
