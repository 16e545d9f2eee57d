import * as rpc from 'socket.io-driver/rpc';
import { Api, Router } from 'socket.io-driver/rpc';
import { deferred } from '../support/loopback';
import { ask, linked, recorded } from './wiring';

const boom = new Error('boom');
const explode = () => {
  throw boom;
};

test('the entry exports three classes', () => {
  expect(Object.keys(rpc).sort()).toEqual(['Api', 'Router', 'RouterBuffered']);
});

describe('listeners', () => {
  test('get the arguments, with the router as this', () => {
    const { near, far } = linked();
    const listener = jest.fn();
    expect(far.on('move', listener)).toBe(far);
    expect(near.emit('move', 1, { y: 2 })).toBe(near);
    expect(listener.mock.calls).toEqual([[1, { y: 2 }]]);
    expect(listener.mock.contexts[0]).toBe(far);
  });

  test('are replaced by on and removed by off', () => {
    const { near, far } = linked();
    const [first, second] = [jest.fn(), jest.fn()];
    far.on('x', first).on('x', second);
    near.emit('x', 1);
    far.off('x');
    near.emit('x', 2);
    expect([first.mock.calls, second.mock.calls]).toEqual([[], [[1]]]);
  });

  test.each(['toString', 'constructor', '__proto__'])('%s matches only once it is set', (name) => {
    const { near, far, errors } = linked();
    const reply = jest.fn();
    far.setApi(new Api());
    near.emit(name, reply);
    far.on(name, (answer) => answer('mine'));
    near.emit(name, reply);
    expect([reply.mock.calls, errors]).toEqual([[['mine']], []]);
  });

  test('mistakes throw where they are made', () => {
    const { router } = recorded();
    expect(() => router.on('x', 1 as any)).toThrow('"x" must be a function');
    expect(() => router.emit('')).toThrow('non-empty string');
    expect(() => router.emit(7 as any)).toThrow('non-empty string');
    expect(() => router.emit('x', ...Array(1001).fill(0))).toThrow('1000 arguments');
    expect(() => new Router().emit('x')).toThrow('Assign router.send');
  });

  test('a subclass can supply send and the hooks as methods', () => {
    const seen: unknown[] = [];
    class Echo extends Router {
      override send(message) {
        this.onmessage([message, null]);
      }
      override onevent(event) {
        seen.push(event);
      }
      override onerror(error) {
        seen.push(error.code);
      }
    }
    new Echo().emit('x');
    expect(seen).toEqual(['x', 'INVALID_INPUT']);
  });
});

describe("'*' and onevent", () => {
  test('see every event, around its own handler', () => {
    const { near, far } = linked();
    const seen: string[] = [];
    far.onevent = (event, args) => seen.push(`tap ${event} ${args}`);
    far.on('*', (event, n) => seen.push(`* ${event} ${n}`));
    far.on('a', () => seen.push('listener'));
    far.setApi(new Api().add({ b: () => seen.push('method') }));
    near.emit('a', 1).emit('b', 2).emit('c', 3);
    expect(seen).toEqual([
      ...['tap a 1', 'listener', '* a 1'],
      ...['tap b 2', 'method', '* b 2'],
      ...['tap c 3', '* c 3'],
    ]);
  });

  test("an event named '*' cannot pose as another", () => {
    const { near, far } = linked();
    const wildcard = jest.fn();
    far.on('*', wildcard);
    near.emit('*', 'admin');
    expect(wildcard.mock.calls).toEqual([['*', 'admin']]);
  });

  test.each([
    ['returns true', () => true, []],
    ['throws', explode, [boom]],
  ])('nothing is routed when onevent %s', (_, onevent, expected) => {
    const { near, far, errors } = linked();
    const listener = jest.fn();
    far.on('x', listener).on('*', listener).onevent = onevent;
    near.emit('x');
    expect([listener.mock.calls, errors]).toEqual([[], expected]);
  });

  test('do not see answers', async () => {
    const { near, far } = linked();
    const tap = jest.fn();
    near.on('*', tap).onevent = tap;
    far.on('ping', (reply) => reply('pong'));
    expect(await ask(near, 'ping')).toBe('pong');
    expect(tap).not.toHaveBeenCalled();
  });
});

describe('Api', () => {
  test('wins over a listener, and runs with each router as this', () => {
    const [method, listener] = [jest.fn(), jest.fn()];
    const api = new Api().add({ x: method });
    const pairs = [linked(), linked()];
    for (const { near, far } of pairs) {
      far.setApi(api).on('x', listener);
      near.emit('x');
    }
    pairs.forEach(({ far }, index) => expect(method.mock.contexts[index]).toBe(far));
    expect(listener).not.toHaveBeenCalled();
  });

  test('additions reach routers that already have it', async () => {
    const { near, far } = linked();
    const api = new Api().add({ a: (reply) => reply('old'), b: (reply) => reply('kept') });
    far.setApi(api);
    api.add({ a: (reply) => reply('new') });
    expect([await ask(near, 'a'), await ask(near, 'b')]).toEqual(['new', 'kept']);
  });

  test('a refused add adds nothing', () => {
    const api = new Api();
    expect(() => api.add({ good() {}, bad: 1 as any })).toThrow('"bad"');
    expect(api.get('good')).toBeUndefined();
  });
});

describe('errors', () => {
  test('a throwing listener stops neither the wildcard nor the batch', () => {
    const { router, errors } = recorded();
    const wildcard = jest.fn();
    router.on('a', explode).on('*', wildcard);
    router.onmessage([
      { i: 1, e: 'a' },
      { i: 2, e: 'b' },
    ]);
    expect([errors, wildcard.mock.calls]).toEqual([[boom], [['a'], ['b']]]);
  });

  test.each([
    ['listener', ({ near, far }, run) => (far.on('x', run), near.emit('x'))],
    ['wiretap', ({ near, far }, run) => ((far.onevent = run), near.emit('x'))],
    ['callback', ({ near, far }, run) => (far.on('x', (reply) => reply()), near.emit('x', run))],
  ])('a rejecting %s goes to onerror', async (_, arrange) => {
    const pair = linked();
    const { promise, resolve } = deferred();
    pair.near.onerror = pair.far.onerror = resolve;
    arrange(pair, async () => explode());
    expect(await promise).toBe(boom);
  });

  test('without onerror, throws are logged and malformed frames are not', () => {
    const log = jest.spyOn(console, 'error').mockImplementation();
    new Router().on('x', explode).onmessage(['junk', { i: 1, e: 'x' }]);
    expect(log.mock.calls).toEqual([[expect.any(String), boom]]);
  });

  test('a throwing onerror is logged', () => {
    const log = jest.spyOn(console, 'error').mockImplementation();
    const router = new Router();
    router.onerror = explode;
    router.onmessage('junk');
    expect(log.mock.calls).toEqual([[expect.any(String), boom]]);
  });

  test('an event that cannot be sent throws, and an answer goes to onerror', () => {
    const { near, far, errors } = linked();
    expect(() => near.emit('x', 1n)).toThrow('BigInt');
    let reply: any;
    far.on('x', (callback) => (reply = callback));
    near.emit('x', () => {});
    reply(1n);
    expect(errors.map(String)).toEqual([expect.stringContaining('BigInt')]);
  });
});
