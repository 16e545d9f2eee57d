import { Router } from 'socket.io-driver/rpc';
import { linked, recorded } from './wiring';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const nothing = () => {};
const answer = (router, frame, f = 0) => router.onmessage({ i: 1, r: frame.i, f });

test('callbacks sit in any position and are called in any order', () => {
  const { near, far } = linked();
  const seen: string[] = [];
  far.on('x', (a, data, b, c) => (c(data), a(data), b(data)));
  const note = (name) => (data) => seen.push(`${name} ${data}`);
  near.emit('x', note('a'), 'data', note('b'), note('c'));
  expect(seen).toEqual(['c data', 'a data', 'b data']);
  expect(jest.getTimerCount()).toBe(0);
});

test('answers carry callbacks, to any depth', () => {
  const { near, far } = linked();
  const seen: number[] = [];
  const bounce = (n, back) => seen.push(n) < 100 && back(n + 1, bounce);
  far.on('x', bounce);
  near.emit('x', 0, bounce);
  expect(seen).toEqual([...Array(100).keys()]);
});

test('a second call throws on the answering side and sends nothing', () => {
  const { router, sent, errors } = recorded();
  router.on('x', (reply) => (reply(1), reply(2))).onmessage({ i: 1, e: 'x', a: [], c: [0] });
  expect(sent).toHaveLength(1);
  expect(errors[0].message).toMatch('already been called');
});

test('repeated, unknown and misplaced answers are ignored', () => {
  const { router, sent, errors } = recorded();
  const callback = jest.fn();
  router.emit('x', 'data', callback, nothing);
  for (const position of [0, 1, 1, -1, 9]) answer(router, sent[0], position);
  answer(router, { i: -5 }, 2);
  expect([callback.mock.calls, errors]).toEqual([[[]], []]);
});

test('routers on one channel do not take each other’s answers', () => {
  const [one, two] = [recorded(), recorded()];
  const callback = jest.fn();
  one.router.emit('x', nothing);
  two.router.emit('x', callback);
  answer(two.router, one.sent[0]);
  expect(callback).not.toHaveBeenCalled();
});

test.each([
  [undefined, 15_000],
  [200, 200],
])('with timeout %s a callback expires after %d ms', (timeout, lifetime) => {
  const { router, sent } = recorded();
  if (timeout) router.timeout = timeout;
  const [early, late] = [jest.fn(), jest.fn()];
  router.emit('x', early, late);
  jest.advanceTimersByTime(lifetime - 1);
  answer(router, sent[0], 0);
  jest.advanceTimersByTime(1);
  answer(router, sent[0], 1);
  expect([early.mock.calls.length, late.mock.calls.length]).toEqual([1, 0]);
});

test('with an infinite timeout a callback never expires', () => {
  const { router, sent } = recorded();
  const callback = jest.fn();
  router.timeout = Infinity;
  router.emit('x', callback);
  jest.runAllTimers();
  answer(router, sent[0]);
  expect(callback).toHaveBeenCalled();
});

describe('the cap', () => {
  const hundred = Array(100).fill(nothing);

  test('refuses an event until there is room', () => {
    const { router, sent } = recorded();
    for (let n = 0; n < 100; n++) router.emit('x', ...hundred);
    expect(() => router.emit('x', nothing)).toThrow(
      expect.objectContaining({ code: 'LIMIT_EXCEEDED' }),
    );
    router.emit('no callback');
    answer(router, sent[0]);
    router.emit('x', nothing);
    expect(sent).toHaveLength(102);
  });

  test('holds against a peer that asks for callbacks and never calls them', () => {
    const { router, sent, errors } = recorded();
    router.on('x', (reply) => setTimeout(() => reply(...hundred)));
    for (let i = 1; i <= 101; i++) router.onmessage({ i, e: 'x', a: [], c: [0] });
    jest.advanceTimersByTime(1);
    expect(sent).toHaveLength(100);
    expect(errors).toMatchObject([{ code: 'LIMIT_EXCEEDED' }]);
  });

  test('is not filled by the unused callbacks of answered events', () => {
    const { near, far } = linked();
    const success = jest.fn();
    far.on('x', (reply) => reply());
    for (let n = 0; n < 300; n++) near.emit('x', success, ...hundred);
    expect(success).toHaveBeenCalledTimes(300);
  });
});

test('an event that could not be sent holds no callback', () => {
  expect(() => new Router().emit('x', nothing)).toThrow();
  expect(jest.getTimerCount()).toBe(0);
});

describe('close', () => {
  test('frees callbacks and silences both directions', () => {
    const { router, sent, errors } = recorded();
    const callback = jest.fn();
    let reply: any;
    router.on('x', (given) => (reply = given)).onmessage({ i: 1, e: 'x', a: [], c: [0] });
    router.emit('x', callback).close();
    router.emit('y', callback);
    reply(callback);
    answer(router, sent[0]);
    router.onmessage('junk');
    expect([sent.length, errors, callback.mock.calls]).toEqual([1, [], []]);
    expect(jest.getTimerCount()).toBe(0);
  });

  test('in a listener ends the batch', () => {
    const { router } = recorded();
    const tap = (router.onevent = jest.fn());
    router.on('bye', () => router.close());
    router.onmessage([
      { i: 1, e: 'bye' },
      { i: 2, e: 'more' },
    ]);
    expect(tap.mock.calls).toEqual([['bye', []]]);
  });
});
