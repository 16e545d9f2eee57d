import fc from 'fast-check';
import { recorded } from './wiring';

const i = expect.any(Number);
const fn = () => {};

test.each([
  [[], { i, e: 'x' }],
  [[1, 'two'], { i, e: 'x', a: [1, 'two'] }],
  [[fn], { i, e: 'x', a: [], c: [0] }],
  [[fn, 'data', fn, fn], { i, e: 'x', a: ['data'], c: [0, 2, 3] }],
])('emit with %p writes the frame of nmsg-rpc', (args, frame) => {
  const { router, sent } = recorded();
  router.emit('x', ...args);
  expect(sent).toStrictEqual([frame]);
});

test('ids are positive and distinct, as nmsg-rpc takes 0 for no id', () => {
  const random = jest.spyOn(Math, 'random').mockReturnValue(0);
  const { router, sent } = recorded();
  random.mockRestore();
  router.emit('x').emit('x');
  expect(sent.map((frame) => frame.i)).toEqual([1, 2]);
});

test('answers name the frame and the position', () => {
  const { router, sent } = recorded();
  router.on('x', (first, data, second) => (second(data, fn), first()));
  router.onmessage({ i: 41, e: 'x', a: ['data'], c: [0, 2], t: 5 });
  expect(sent).toStrictEqual([
    { i, r: 41, f: 2, a: ['data'], c: [1] },
    { i, r: 41, f: 0 },
  ]);
});

test.each([{}, { e: '' }])('an answer with %j reaches its callback and is answered', (extra) => {
  const { router, sent } = recorded();
  router.emit('x', 'data', (word, reply) => reply(`${word}!`));
  router.onmessage({ i: 9, r: sent[0].i, f: 1, a: ['hi'], c: [1], ...extra });
  expect(sent[1]).toStrictEqual({ i, r: 9, f: 1, a: ['hi!'] });
});

test('a channel can append an argument to a frame that holds only a callback', () => {
  const { router, sent } = recorded();
  const listener = jest.fn();
  router.on('x', listener).emit('x', fn);
  sent[0].a.push('extra');
  router.onmessage(sent[0]);
  expect(listener.mock.calls).toEqual([[expect.any(Function), 'extra']]);
});

test.each(
  [
    undefined,
    null,
    '{"i":1,"e":"x"}',
    {},
    [{ i: 1, e: 'x' }],
    { e: 'x' },
    { i: '1', e: 'x' },
    { i: 1 },
    { i: 1, e: '' },
    { i: 1, e: ['x'] },
    { i: 1, r: 1 },
    { i: 1, r: '__proto__', f: 'length' },
    { i: 1, e: 'x', a: { length: 1e9 } },
    { i: 1, e: 'x', a: Array(1001).fill(0) },
    { i: 1, e: 'x', a: [], c: [2 ** 31] },
    { i: 1, e: 'x', a: [], c: [-1] },
    { i: 1, e: 'x', a: [1], c: [0, 0] },
  ].map((frame, index) => [index, frame]),
)('malformed frame %d goes to onerror and spares its batch', (_, frame) => {
  const { router, errors } = recorded();
  const wildcard = jest.fn();
  router.on('*', wildcard).onmessage([frame, { i: 2, e: 'good' }]);
  expect(errors).toMatchObject([{ code: 'INVALID_INPUT' }]);
  expect(wildcard.mock.calls).toEqual([['good']]);
});

test('the length of a sparse array costs nothing', () => {
  const { router, errors } = recorded();
  const holes = structuredClone(new Array(2 ** 32 - 1));
  router.onmessage(holes);
  router.onmessage({ i: 1, e: 'x', a: holes });
  router.onmessage({ i: 1, e: 'x', c: holes });
  expect(errors).toHaveLength(3);
});

test('any frame is routed, refused or an unknown answer, and none throws', () => {
  const small = fc.integer({ min: -1, max: 3 });
  const or = (likely) => fc.oneof({ arbitrary: likely, weight: 5 }, fc.anything({ maxDepth: 1 }));
  const frameLike = fc.record(
    {
      i: or(small),
      e: or(fc.string()),
      a: or(fc.array(fc.jsonValue({ maxDepth: 1 }))),
      c: or(fc.array(small, { maxLength: 2 })),
      r: or(small),
      f: or(small),
    },
    { requiredKeys: ['i'] },
  );
  fc.assert(
    fc.property(or(frameLike), (frame: any) => {
      const { router, errors } = recorded();
      let routed = 0;
      router.on('*', () => routed++).onmessage([frame]);
      expect(errors.filter((error) => error.code !== 'INVALID_INPUT')).toEqual([]);
      expect(routed + errors.length).toBeLessThanOrEqual(1);
      if (frame?.r === undefined) expect(routed + errors.length).toBe(1);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
