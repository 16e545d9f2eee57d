import { setTimeout as sleep } from 'node:timers/promises';
import { currentCall } from 'socket.io-driver';
import { MemoryStore } from '../../../lib/server/receipt-store/memory-store';
import { collect, deferred, next, roundTrip } from '../../support/loopback';
import { startDriver } from '../../support/serve';
import { callThroughCuts, upTo } from './random-cuts';
import {
  connectRaw,
  connectRetrying,
  cut,
  loseRequests,
  outcomeOf,
  serveRetrying,
} from './support';

/** A store that answers in its own time, as one on the network does. */
function slowStore(store: any = new MemoryStore()) {
  let queue: Promise<unknown> = Promise.resolve();
  const slow: any = { isDown: false };
  for (const name of ['open', 'claim', 'finish', 'release']) {
    slow[name] = (...args) => {
      const result = queue.then(async () => {
        await new Promise(setImmediate);
        if (slow.isDown) throw new Error('down');
        return store[name](...args);
      });
      queue = result.catch(() => {});
      return result;
    };
  }
  return slow;
}

async function start(options = {}) {
  const server = await startDriver({ receipts: true, ...options });
  const work = jest.fn(() => work.mock.calls.length);
  for (const name of ['/a', '/b']) server.setup(name, { methods: { work } });
  return { ...server, work };
}

describe.each([
  ['in memory', () => new MemoryStore()],
  ['in a slow store', () => slowStore()],
])('with receipts %s', (_name, createStore) => {
  test('1,000 calls, cut at random points, each run once and in order', async () => {
    const ran: number[] = [];
    const work = (n, delay) => (ran.push(n), delay ? sleep(delay, n) : n);
    const { socket, methods } = await serveRetrying(
      { methods: { work } },
      { receipts: createStore() },
    );
    const { results, cuts } = await callThroughCuts(socket, methods.work, 1000);
    expect([results, ran]).toEqual([upTo(1000), upTo(1000)]);
    expect(cuts).toBeGreaterThan(30);
  });

  test('a first attempt that arrives after its repeat does not run', async () => {
    const server = await start({ receipts: createStore() });
    const [old, current] = [await connectRaw(server), await connectRaw(server)];
    const frame = { i: 1, e: 'work', k: old.ticket };
    expect(await current.send({ ...frame, p: 1 })).toEqual({ r: 1, v: 1 });
    expect(await old.send(frame)).toEqual({ r: 1, v: 1 });
  });

  test('a call that is not retried waits for the retried one before it', async () => {
    const server = await start({ receipts: createStore() });
    const { client, methods } = await connectRetrying(server);
    const once = client.with({ retry: false }).methods;
    const calls = upTo(6).map((n) => (n % 2 ? once : methods).work());
    expect(await Promise.all(calls)).toEqual([1, 2, 3, 4, 5, 6]);
  });
});

test("a receipt is found only with its client's key, in its namespace", async () => {
  const server = await start();
  const clients = [
    await connectRaw(server),
    await connectRaw(server, 'the key of another client'),
    await connectRaw(server, undefined, '/b'),
  ];
  for (const [index, { send, ticket }] of clients.entries()) {
    expect(await send({ i: 1, e: 'work', k: ticket, p: 1 })).toEqual({ r: 1, v: index + 1 });
  }
});

test('malformed hellos and tickets are refused, and run nothing', async () => {
  const server = await start();
  const { send, ticket: k } = await connectRaw(server);
  const request = { e: 'work', k };
  const frames = [
    { h: 'short' },
    { h: 'not the key of this connection' },
    ...[1, null, '', 'a:b', 'x'.repeat(33)].map((bad) => ({ ...request, k: bad })),
    ...[1, ['1'], upTo(1001)].map((d) => ({ ...request, d })),
    { ...request, c: [0] },
  ];
  for (const frame of frames) expect((await send({ i: 1, ...frame })).x.code).toBe('INVALID_INPUT');
  const stranger = await server.connect('/a');
  stranger.emit('$rpc', { i: 1, ...request, p: 1 });
  expect((await next(stranger, '$rpc')).x.code).toBe('INVALID_INPUT');
  expect(server.work).not.toHaveBeenCalled();
});

test('limits apply before the receipt is looked at', async () => {
  const { send, ticket } = await connectRaw(await start({ limits: { callsPerSecond: 0.01 } }));
  const frame = { i: 1, e: 'work', k: ticket };
  expect((await send(frame)).v).toBe(1);
  expect((await send({ ...frame, p: 1 })).x.details).toEqual({ limit: 'callsPerSecond' });
});

test('with no room, a call is refused before it runs', async () => {
  const server = await start({ receipts: new MemoryStore(100_000) });
  const { methods } = await connectRetrying(server);
  const outcomes = await Promise.all(upTo(300).map(() => methods.work().catch((it) => it)));
  const refused = outcomes.filter((it) => it instanceof Error);
  expect(refused[0]).toMatchObject({ code: 'LIMIT_EXCEEDED', details: { limit: 'receipts' } });
  expect(server.work).toHaveBeenCalledTimes(300 - refused.length);
  // The next call says which are done.
  expect(await methods.work()).toBe(301 - refused.length);
});

test('while the store is down, nothing that is retried runs, and one failure is reported', async () => {
  const receipts = slowStore();
  const server = await start({ receipts });
  const { socket, client, methods } = await connectRetrying(server);
  await methods.work();
  receipts.isDown = true;
  await expect(methods.work()).rejects.toMatchObject({
    code: 'INTERNAL',
    message: expect.stringContaining('did not run'),
  });
  expect(server.errors.map((it) => it.event)).toEqual(['receipts']);
  loseRequests(socket);
  const repeated = outcomeOf(methods.work());
  await cut(socket);
  expect(await repeated).toBe('DISCONNECTED');
  expect(await client.with({ retry: false }).methods.work()).toBe(2);
  receipts.isDown = false;
  expect(await methods.work()).toBe(3);
});

test('a client that first called while the store was down is served when it is back', async () => {
  const receipts = Object.assign(slowStore(), { isDown: true });
  const { methods } = await connectRetrying(await start({ receipts }));
  expect(await outcomeOf(methods.work())).toBe('INTERNAL');
  receipts.isDown = false;
  expect(await methods.work()).toBe(1);
});

test('a shutdown waits until the last answer is stored', async () => {
  const [store, written] = [new MemoryStore(), deferred()];
  const receipts = { ...slowStore(store), finish: () => written.promise };
  const server = await start({ receipts });
  const { socket, methods } = await connectRetrying(server);
  await methods.work();
  const closing = server.setup.close();
  await roundTrip(socket);
  expect(socket.connected).toBe(true);
  written.resolve();
  await closing;
});

describe('as time passes', () => {
  const MINUTE = 60_000;
  beforeEach(
    () => void jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] }),
  );
  afterEach(() => void jest.useRealTimers());

  const startPatient = async (methods) => {
    const server = await startDriver({ receipts: true }, { pingInterval: 60 * MINUTE });
    server.setup('/a', { methods });
    return server;
  };

  test('a receipt lasts five minutes, and its call never runs again', async () => {
    const work = jest.fn(() => 'done');
    const { socket, send, ticket } = await connectRaw(await startPatient({ work }));
    const frames = collect(socket, '$rpc');
    const frame = { i: 1, e: 'work', k: ticket };
    await send(frame);
    await jest.advanceTimersByTimeAsync(5 * MINUTE);
    expect(await send({ ...frame, p: 1 })).toEqual({ r: 1, v: 'done' });
    await jest.advanceTimersByTimeAsync(MINUTE);
    expect((await send({ ...frame, p: 1 })).x.code).toBe('DISCONNECTED');
    const latest = frames.findLast((it) => it.k).k;
    expect(await send(frame)).toEqual({ r: 1, k: latest });
    expect([latest === ticket, work.mock.calls.length]).toEqual([false, 1]);
  });

  test('the signal of a call that nobody comes back for aborts after five minutes', async () => {
    const started = deferred();
    const work = () => (started.resolve(currentCall().signal), deferred().promise);
    const server = await startPatient({ work });
    const { socket, send, ticket } = await connectRaw(server);
    void send({ i: 1, e: 'work', k: ticket });
    const signal = await started.promise;
    const [own] = server.io.of('/a').sockets.values();
    socket.io.engine.transport.ws.terminate();
    await next(own, 'disconnect');
    await jest.advanceTimersByTimeAsync(5 * MINUTE - 1);
    expect(signal.aborted).toBe(false);
    await jest.advanceTimersByTimeAsync(1);
    expect(signal.aborted).toBe(true);
  });
});
