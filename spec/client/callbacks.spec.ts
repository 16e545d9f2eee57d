import { createClient } from 'socket.io-driver/client';
import { z } from 'zod';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { FAILING, serve } from '../support/serve';

test('functions may stand anywhere, and be called many times', async () => {
  const { socket } = await serve({
    methods: {
      async run(first, n, second, last) {
        for (const step of [1, 2]) first(await step);
        second(n);
        return last;
      },
    },
  });
  const [first, second] = [jest.fn(), jest.fn()];
  expect(await createClient(socket).methods.run(first, 7, second, 'last')).toBe('last');
  expect([first.mock.calls, second.mock.calls]).toEqual([[[1], [2]], [[7]]]);
});

test('functions may be handed back to any depth', async () => {
  const done = deferred();
  const bounce = (n, back) => (n === 200 ? done.resolve(n) : back(n + 1, bounce));
  const { socket } = await serve({ methods: { bounce } });
  await createClient(socket).methods.bounce(0, bounce);
  expect(await done.promise).toBe(200);
});

test('a callback-style method answers after its call has resolved', async () => {
  let answer;
  const { socket } = await serve({
    methods: {
      load(_id, ack) {
        answer = ack;
      },
    },
  });
  const result = deferred();
  await createClient(socket).methods.load(1, result.resolve);
  answer('later');
  expect(await result.promise).toBe('later');
});

test('a schema keeps a function from the handler, unless it takes one', async () => {
  const handler = (...args) => args.map((it) => typeof it);
  const { socket } = await serve({
    methods: {
      one: { input: z.number(), handler },
      two: { input: [z.number(), z.any()], handler },
    },
  });
  const { methods } = createClient(socket);
  expect(await methods.one(1, () => {})).toEqual(['number']);
  expect(await methods.two(1, () => {})).toEqual(['number', 'function']);
});

describe('no function outlives', () => {
  async function keep(options = {}) {
    const kept: any[] = [];
    const server = await serve({
      methods: {
        keep(it) {
          kept.push(it);
        },
        fail(it) {
          kept.push(it);
          throw new Error();
        },
      },
    });
    return { ...server, kept, client: createClient(server.socket, options) };
  }

  test('its time limit, at either end', async () => {
    const { client, socket, kept } = await keep({ timeout: 60_000 });
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask', 'Date'] });
    const [mine, theirs] = [jest.fn(), jest.fn()];
    try {
      await client.methods.keep(mine);
      kept[0](theirs);
      await roundTrip(socket);
      jest.advanceTimersByTime(60_000);
    } finally {
      jest.useRealTimers();
    }
    kept[0]('late');
    mine.mock.calls[0][0]('late');
    await roundTrip(socket);
    expect([mine.mock.calls.length, theirs.mock.calls.length]).toEqual([1, 0]);

    const packets = collect(socket.io, 'packet');
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_001);
    kept[0]('not even sent');
    jest.restoreAllMocks();
    await roundTrip(socket);
    expect(packets).toHaveLength(1);
  });

  test('its call, if that fails', async () => {
    const { client, socket, kept } = await keep();
    const mine = jest.fn();
    await client.methods.fail(mine).catch(() => {});
    kept[0]();
    await roundTrip(socket);
    expect(mine).not.toHaveBeenCalled();
  });

  test('its connection, whose ids the next one uses again', async () => {
    const { client, socket, kept } = await keep();
    const [old, fresh] = [jest.fn(), jest.fn()];
    await client.methods.keep(old);
    kept[0](() => {});
    await roundTrip(socket);
    await next(socket.disconnect().connect(), 'connect');
    await client.methods.keep(() => {});
    kept[1](fresh);
    await roundTrip(socket);
    kept[0]('stale');
    old.mock.calls[0][0]('stale');
    await roundTrip(socket);
    expect([old.mock.calls.length, fresh.mock.calls.length]).toEqual([1, 0]);
  });
});

test.each(FAILING)('a function that %s is reported at its own end', async (_name, failing) => {
  const { socket, reported } = await serve({
    methods: {
      run(callback) {
        callback(failing('server'));
        return 'done';
      },
    },
  });
  const onError = jest.fn();
  const callback = (back) => (back(), failing('client')());
  expect(await createClient(socket, { onError }).methods.run(callback)).toBe('done');
  expect((await reported())[0].error).toBe('server');
  expect(onError.mock.calls).toEqual([['client']]);
});

test('a value that cannot be sent through a callback fails the call and throws at no timer', async () => {
  const { socket, errors } = await serve({
    methods: { run: (callback) => new Promise(() => setImmediate(callback, 1n)) },
  });
  await expect(createClient(socket).methods.run(() => {})).rejects.toMatchObject({
    code: 'INTERNAL',
  });
  expect(errors).toHaveLength(1);
});

test('pending callbacks are capped at both ends, and answered ones make room', async () => {
  const { socket } = await serve({
    methods: {
      answer: (callback) => callback(),
      ignore() {},
      flood(callback) {
        for (let i = 0; i < 101; i++) callback(...Array(100).fill(() => {}));
      },
    },
  });
  const { methods } = createClient(socket);
  const hundred = Array(100).fill(() => {});
  const capped = { code: 'LIMIT_EXCEEDED', details: { limit: 'callbacks' } };
  await expect(methods.flood(() => {})).rejects.toMatchObject(capped);
  for (let i = 0; i < 150; i++) await methods.answer(...hundred);
  await Promise.all(Array.from({ length: 100 }, () => methods.ignore(...hundred)));
  await expect(methods.ignore(() => {})).rejects.toMatchObject(capped);
  expect(await methods.ignore()).toBeUndefined();
});
