import { ControllerError as ServerError, mapGetters } from 'socket.io-driver';
import { ControllerError, createClient } from 'socket.io-driver/client';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { serve, startDriver } from '../support/serve';

const never = () => new Promise(() => {});

test('a call resolves with what the method returns, and passes it no callback', async () => {
  const { socket } = await serve({
    methods: {
      args: (...args) => args,
      nothing() {},
      object: { handler: async (n = 7) => n },
      failureShaped: () => ({ error: { code: 'X', message: 'a result' } }),
      date: () => new Date(0),
      ...mapGetters({ books: ({ author }) => [author] }),
    },
  });
  const { methods } = createClient(socket);
  const books = collect(socket, 'books');
  expect(await methods.args(1, 'a', null)).toEqual([1, 'a', null]);
  expect(await methods.nothing()).toBeUndefined();
  expect(await methods.object(undefined)).toBe(7);
  expect(await methods.failureShaped()).toEqual({ error: { code: 'X', message: 'a result' } });
  expect(await methods.date()).toBe('1970-01-01T00:00:00.000Z');
  expect(await methods.loadBooks({ author: 'x' })).toEqual(['x']);
  expect(books).toEqual([]);
  expect(await Promise.resolve(methods)).toBe(methods);
});

test("a failure rejects with a ControllerError that has the server's code", async () => {
  const { socket } = await serve({
    methods: {
      buy() {
        throw new ServerError('SOLD_OUT', 'None left', [1]);
      },
      crash() {
        throw new Error('secret');
      },
      _hidden() {},
    },
  });
  const { methods } = createClient(socket);
  const error = await methods.buy().catch((it) => it);
  expect(error).toBeInstanceOf(ControllerError);
  expect(error).toMatchObject({ code: 'SOLD_OUT', message: 'None left', details: [1] });
  await expect(methods.crash()).rejects.toMatchObject({
    code: 'INTERNAL',
    message: 'Internal error',
  });
  await expect(methods._hidden()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(methods.disconnect()).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('the socket works as before, and two clients may share it', async () => {
  const { socket } = await serve({
    methods: {
      echo: (x) => x,
      say(x) {
        this.emit('said', x);
      },
    },
    connected: (it) => it.on('own', (x) => it.emit('said', x)),
  });
  const [one, two] = [createClient(socket), createClient(socket, { batch: false })];
  const listener = jest.fn();
  one.on('said', listener).once('said', listener);
  expect(
    await Promise.all([one.methods.echo(1), two.methods.echo(2), socket.emitWithAck('echo', 3)]),
  ).toEqual([1, 2, 3]);
  await one.methods.say('a');
  await one.methods.own('b');
  await one.off('said', listener).methods.say('c');
  expect(listener.mock.calls).toEqual([['a'], ['a'], ['b']]);
});

describe('every call settles', () => {
  const abortable = (signals) => ({
    use: [(call, go) => (signals.push(call.signal), go())],
    methods: { hang: never, ping: () => 'pong' },
  });

  test("with TIMEOUT, which aborts the server's signal", async () => {
    const signals: AbortSignal[] = [];
    const { socket } = await serve(abortable(signals));
    await expect(createClient(socket, { timeout: 20 }).methods.hang()).rejects.toMatchObject({
      code: 'TIMEOUT',
    });
    const client = createClient(socket, { timeout: Infinity });
    await expect(client.with({ timeout: 20 }).methods.hang()).rejects.toMatchObject({
      code: 'TIMEOUT',
    });
    await client.methods.ping();
    expect(signals.map((signal) => signal.aborted)).toEqual([true, true, false]);
  });

  test("with the signal's reason, which reaches the server's signal", async () => {
    const signals: AbortSignal[] = [];
    const { socket } = await serve(abortable(signals));
    const client = createClient(socket);
    const abort = new AbortController();
    const call = client.with({ signal: abort.signal }).methods.hang();
    await client.methods.ping();
    abort.abort('enough');
    await expect(call).rejects.toBe('enough');
    await expect(client.with({ signal: abort.signal }).methods.ping()).rejects.toBe('enough');
    await client.methods.ping();
    expect(signals.map((signal) => signal.aborted)).toEqual([true, false, false]);
  });

  test.each([
    ['before it left', {}, true],
    ['while it waits for connected', { connected: true }, false],
    ['inside socket.use', { middleware: true }, false],
  ])('a call that is aborted %s never runs', async (_name, stage: any, atOnce) => {
    const [gate, arrived] = [deferred(), deferred()];
    const run = jest.fn();
    const { socket } = await serve({
      methods: { run },
      connected(it) {
        it.onAny((_event, frames) => frames?.[0]?.q && arrived.resolve());
        if (stage.middleware) it.use((_packet, go) => gate.promise.then(() => go()));
        return stage.connected && gate.promise;
      },
    });
    const abort = new AbortController();
    const call = createClient(socket).with({ signal: abort.signal }).methods.run();
    if (!atOnce) await next(socket.io.engine, 'drain');
    abort.abort('no');
    await expect(call).rejects.toBe('no');
    if (!atOnce) await arrived.promise;
    gate.resolve();
    await roundTrip(socket);
    expect(run).not.toHaveBeenCalled();
  });

  test('a call that timed out before it was sent is never sent', async () => {
    const { setup, open } = await startDriver();
    const gate = deferred();
    const run = jest.fn();
    setup('/a', { guard: () => gate.promise, methods: { run } });
    const client = createClient(open('/a'));
    const kept = client.methods.run('kept');
    await expect(client.with({ timeout: 10 }).methods.run('late')).rejects.toMatchObject({
      code: 'TIMEOUT',
    });
    gate.resolve();
    await kept;
    await roundTrip(client.socket);
    expect(run.mock.calls).toEqual([['kept']]);
  });

  test('with DISCONNECTED when a guard refuses the socket', async () => {
    const { setup, open } = await startDriver();
    setup('/a', { guard: () => false });
    await expect(createClient(open('/a')).methods.any()).rejects.toMatchObject({
      code: 'DISCONNECTED',
      details: { code: 'UNAUTHORIZED' },
    });
  });

  test.each([
    ['a plain socket', {}, {}],
    ['a socket with retries', {}, { retries: 3, ackTimeout: 5000 }],
    ['connection state recovery', { connectionStateRecovery: {} }, {}],
  ])('across a reconnect none runs twice: %s', async (_name, serverOptions, socketOptions) => {
    const { setup, client } = await startDriver({}, serverOptions);
    const ran: string[] = [];
    setup('/a', {
      connected: (it) => it.emit('hello'),
      methods: {
        drop() {
          ran.push('drop');
          this.conn.close();
          return never();
        },
        run: (name, callback) => (ran.push(name), callback(name)),
      },
    });
    const socket = await client({ reconnection: true, reconnectionDelay: 1 }).connect(
      '/a',
      socketOptions,
    );
    const callback = jest.fn();
    let offline;
    socket.once('disconnect', () => (offline = methods.run('offline', callback)));
    const { methods } = createClient(socket);
    await expect(methods.drop()).rejects.toMatchObject({ code: 'DISCONNECTED' });
    await offline;
    await methods.run('online', callback);
    expect(ran).toEqual(['drop', 'offline', 'online']);
    expect(callback.mock.calls).toEqual([['offline'], ['online']]);
  });

  test('what cannot be sent fails alone, and the connection lives', async () => {
    const { socket } = await serve(
      { methods: { size: (x) => x.length } },
      {},
      { maxHttpBufferSize: 10_000 },
    );
    const { methods } = createClient(socket);
    const circular: any[] = [];
    circular.push(circular);
    const calls = [
      circular,
      1n,
      'é'.repeat(5001),
      Buffer.alloc(10_001),
      'x'.repeat(9900),
      Buffer.alloc(9900),
    ].map((value) => methods.size(value).catch((error) => error.code));
    expect(await Promise.all(calls)).toEqual([
      'INVALID_INPUT',
      'INVALID_INPUT',
      'LIMIT_EXCEEDED',
      'LIMIT_EXCEEDED',
      9900,
      9900,
    ]);
    expect(await methods.size('ok')).toBe(2);
  });
});

test('wrong options are named', async () => {
  const { socket } = await serve({});
  expect(() => createClient(socket, { timeuot: 1 } as any)).toThrow('"timeuot"');
  expect(() => createClient(socket, { timeout: '1' } as any)).toThrow('"timeout"');
  expect(() => createClient(socket, { controller: { method: {} } } as any)).toThrow('"method"');
  expect(() => createClient(socket).with({ timeout: -1 })).toThrow('"timeout"');
  expect(() => createClient('/a' as any)).toThrow('socket.io-client');
});
