import { ControllerError, currentCall } from 'socket.io-driver';
import { deferred, next } from '../../support/loopback';
import { startDriver } from '../../support/serve';
import {
  connectRetrying,
  cut,
  loseAnswers,
  loseRequests,
  outcomeOf,
  serveRetrying,
} from './support';

/** A method that the test lets finish. */
function slowMethod() {
  const [started, finish] = [deferred<AbortSignal>(), deferred()];
  const work = jest.fn(() => (started.resolve(currentCall().signal), finish.promise));
  return { work, started: started.promise, finish: finish.resolve };
}

describe('the repeat of a call', () => {
  test('that never started runs, in order and ahead of later calls', async () => {
    const ran: number[] = [];
    const { socket, client, methods } = await serveRetrying({
      methods: { add: (n) => ran.push(n) },
    });
    loseRequests(socket);
    const calls = [methods.add(1), methods.add(2)];
    await new Promise(setImmediate);
    socket.once('disconnect', () => calls.push(client.with({ retry: false }).methods.add(3)));
    await cut(socket);
    expect([await Promise.all(calls), ran]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
  });

  test('that is still running gets its answer, and the signal stays quiet', async () => {
    const { work, started, finish } = slowMethod();
    const { socket, methods } = await serveRetrying({ methods: { work } });
    const call = methods.work();
    const signal = await started;
    await cut(socket);
    await cut(socket);
    expect(await methods.ping()).toBe('pong');
    finish('done');
    expect([await call, signal.aborted, work.mock.calls.length]).toEqual(['done', false, 1]);
  });

  test('that has finished gets the result as it was then', async () => {
    const [state, ran] = [{ n: 0, bytes: Buffer.from('a') }, deferred()];
    const work = () => (state.n++, ran.resolve(), state);
    const { socket, methods } = await serveRetrying({ methods: { work } });
    loseAnswers(socket);
    const call = methods.work('x'.repeat(5000));
    await ran.promise;
    state.n += 10;
    state.bytes[0] = 0;
    await cut(socket);
    expect([await call, state.n]).toEqual([{ n: 1, bytes: Buffer.from('a') }, 11]);
  });

  test.each([
    [new ControllerError('SOLD_OUT', 'Gone', [1]), { code: 'SOLD_OUT', details: [1] }],
    [new Error('secret'), { code: 'INTERNAL', message: 'Internal error' }],
  ])('that has failed gets the failure, which is reported once (%#)', async (error, failure) => {
    const work = () => Promise.reject(error);
    const { socket, methods, reported } = await serveRetrying({ methods: { work } });
    loseAnswers(socket);
    const call = methods.work().catch((it) => it);
    await reported();
    await cut(socket);
    expect(await call).toMatchObject(failure);
    expect(await reported()).toHaveLength(1);
  });

  test('gets a large result too', async () => {
    const [text, ran] = ['x'.repeat(500_000), deferred()];
    const work = (n) => (n === 19 && ran.resolve(), n + text);
    const { socket, methods } = await serveRetrying({ methods: { work } });
    loseAnswers(socket);
    const calls = Array.from({ length: 20 }, (_, n) => methods.work(n));
    await ran.promise;
    await cut(socket);
    expect((await Promise.all(calls)).every((it, n) => it === n + text)).toBe(true);
  });

  test('whose method ended the connection itself gets its answer', async () => {
    let runs = 0;
    async function work(this: any) {
      this.conn.onClose('transport close');
      await next(this.nsp, 'connection');
      return ++runs;
    }
    const { methods } = await serveRetrying({ methods: { work } });
    expect([await methods.work(), await methods.work()]).toEqual([1, 2]);
  });

  test('that had come no further than middleware runs', async () => {
    const [entered, go] = [deferred<any>(), deferred()];
    const handler = jest.fn(() => 'done');
    const use = async ({ socket }, proceed) => (
      entered.resolve(socket),
      await go.promise,
      proceed()
    );
    const { socket, methods } = await serveRetrying({ methods: { work: { use, handler } } });
    const call = methods.work();
    await Promise.all([next(await entered.promise, 'disconnect'), cut(socket)]);
    await methods.ping();
    go.resolve();
    expect([await call, handler.mock.calls.length]).toEqual(['done', 1]);
  });

  test.each([{}, { work() {} }])('reaches no `socket.on` listener twice', async (own) => {
    const heard = deferred();
    const listener = jest.fn(heard.resolve);
    const { socket, methods } = await serveRetrying({
      methods: own,
      connected(this: any) {
        this.on('work', listener);
      },
    });
    loseAnswers(socket);
    const call = methods.work();
    await heard.promise;
    await Promise.all([cut(socket), call]);
    expect(listener).toHaveBeenCalledTimes(1);
  });

  test('meets the `socket.use` of its new socket before the receipt', async () => {
    const ran = deferred();
    let isBanned = false;
    const { socket, methods } = await serveRetrying({
      methods: { work: () => (ran.resolve(), 'secret') },
      async connected(this: any) {
        await new Promise((resolve) => setTimeout(resolve, 20));
        if (isBanned) this.use((_packet, refuse) => refuse(new ControllerError('BANNED', 'No')));
      },
    });
    loseAnswers(socket);
    const call = outcomeOf(methods.work());
    await ran.promise;
    isBanned = true;
    await cut(socket);
    expect(await call).toBe('BANNED');
  });
});

describe.each([
  ["another process's memory", { receipts: true }],
  ['a server without receipts', {}],
])('a repeat that reaches %s', (_name, options) => {
  test.each([loseRequests, loseAnswers])('does not run (%p)', async (lose) => {
    const other = await startDriver(options);
    const work = jest.fn(() => 'done');
    other.setup('/a', { methods: { work } });
    const { socket, methods } = await serveRetrying({ methods: { work() {} } });
    lose(socket);
    const call = outcomeOf(methods.work());
    await new Promise(setImmediate);
    socket.io.uri = other.url;
    await cut(socket);
    expect([await call, work.mock.calls]).toEqual(['DISCONNECTED', []]);
    expect(await methods.work()).toBe('done');
  });
});

describe("a running call's signal aborts", () => {
  async function start() {
    const { work, started, finish } = slowMethod();
    const served = await serveRetrying({ methods: { work } });
    const controller = new AbortController();
    const call = served.client.with({ signal: controller.signal }).methods.work();
    const signal = await started;
    const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve));
    return { ...served, controller, call: outcomeOf(call), signal, aborted, finish };
  }

  test('when the client gives up on the repeat', async () => {
    const { socket, methods, controller, signal } = await start();
    await cut(socket);
    await methods.ping();
    controller.abort();
    await methods.ping();
    expect(signal.aborted).toBe(true);
  });

  test('when the client leaves on purpose', async () => {
    const { socket, aborted, call } = await start();
    socket.disconnect();
    await aborted;
    expect(await call).toBe('DISCONNECTED');
  });

  test('when a shutdown stops waiting, though its socket has gone', async () => {
    const { io, socket, setup, signal } = await start();
    const [own] = io.of('/a').sockets.values();
    socket.io.reconnectionDelay(60_000).reconnectionDelayMax(60_000);
    socket.io.engine.transport.ws.terminate();
    await next(own, 'disconnect');
    expect(signal.aborted).toBe(false);
    await setup.close({ timeout: 0 });
    expect(signal.aborted).toBe(true);
  });

  test('at the disconnection, if it emits a stream', async () => {
    const stopped = deferred();
    async function* handler() {
      const { signal } = currentCall();
      yield 1;
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
      stopped.resolve();
    }
    const work = { emit: { event: 'item' }, handler };
    const { socket, methods } = await serveRetrying({ methods: { work } });
    const call = outcomeOf(methods.work());
    await next(socket, 'item');
    await Promise.all([cut(socket), stopped.promise]);
    expect(await call).toBe('DISCONNECTED');
  });
});

test("a socket's first call survives, on long-polling too", async () => {
  const { work, started, finish } = slowMethod();
  const server = await startDriver({ receipts: true });
  server.setup('/a', { methods: { work } });
  const { socket, methods } = await connectRetrying(server, '/a', { transports: ['polling'] });
  const call = methods.work();
  await started;
  socket.io.engine.close();
  await next(socket, 'connect');
  finish('done');
  expect([await call, work.mock.calls.length]).toEqual(['done', 1]);
});

test('with recovery, a call survives a return that the server had not expected', async () => {
  const { work, started, finish } = slowMethod();
  const server = await startDriver({ receipts: true }, { connectionStateRecovery: {} });
  server.setup('/a', { methods: { work } });
  const { socket, methods } = await connectRetrying(server);
  const call = methods.work();
  const signal = await started;
  const { engine } = socket.io;
  engine.transport.ws.close = () => {};
  engine.transport.onError('the network has changed');
  await next(socket, 'connect');
  finish('done');
  expect([await call, signal.aborted, socket.recovered]).toEqual(['done', false, true]);
  expect(work).toHaveBeenCalledTimes(1);
});

test('`receipts` must be a store', async () => {
  await expect(startDriver({ receipts: { get() {} } })).rejects.toThrow(
    '"options.receipts" must be true, false or the result of redisReceipts()',
  );
});
