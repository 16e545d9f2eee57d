import { ControllerError, driver } from 'socket.io-driver';
import { collect, deferred, next, roundTrip, startServer } from '../support/loopback';
import { startDriver } from '../support/serve';

test("the driver's guard covers every namespace: earlier, later, dynamic, and without a controller", async () => {
  const { io, connect } = await startServer({ cleanupEmptyChildNamespaces: true });
  io.of('/plain-before');
  driver(io)('/other-driver', {});
  const setup = driver(io, { guard: (socket) => socket.handshake.auth.ok === true });
  setup('/later', {});
  setup('/rooms/:id', {});
  io.of('/plain-after');
  io.of((name, _auth, accept) => accept(null, name === '/by-function'));
  for (const name of [
    '/',
    '/plain-before',
    '/other-driver',
    '/later',
    '/rooms/1',
    '/plain-after',
    '/by-function',
  ]) {
    await expect(connect(name)).rejects.toMatchObject({ data: { code: 'UNAUTHORIZED' } });
    expect((await connect(name, { auth: { ok: true } })).connected).toBe(true);
  }
});

test.each([
  ['returns false', () => false, 'UNAUTHORIZED', 0],
  ['resolves to false', async () => false, 'UNAUTHORIZED', 0],
  [
    'throws',
    () => {
      throw new Error('secret');
    },
    'INTERNAL',
    1,
  ],
  ['rejects with nothing', () => Promise.reject(), 'INTERNAL', 1],
  [
    'throws a ControllerError',
    () => {
      throw new ControllerError('BANNED', 'Banned');
    },
    'BANNED',
    1,
  ],
  [
    'throws details that cannot be sent',
    () => {
      throw new ControllerError('BANNED', 'Banned', 1n);
    },
    'INTERNAL',
    2,
  ],
  ['never settles', () => new Promise(() => {}), 'TIMEOUT', 1],
])(
  'a guard that %s: connect_error, no method, no broadcast',
  async (_name, verdict, code, reports) => {
    const { setup, open, io, errors } = await startDriver({ limits: { connectTimeout: 30 } });
    const ran = jest.fn();
    function joinThenDecide(socket) {
      socket.join('room');
      socket.nsp.emit('news');
      socket.nsp.to('room').emit('news');
      return verdict();
    }
    setup('/a', {
      guard: [joinThenDecide, ran],
      connected: ran,
      disconnected: ran,
      methods: { ran, disconnect: ran },
    });
    const socket = open('/a').emit('ran');
    const packets = collect(socket.io, 'packet');
    const error = await next(socket, 'connect_error');
    expect(error.data.code).toBe(code);
    expect(JSON.stringify(packets)).not.toMatch(/secret|news/);
    expect(ran).not.toHaveBeenCalled();
    expect(io.of('/a').adapter.rooms.size).toBe(0);
    expect(errors.map(({ event }) => event)).toEqual(Array(reports).fill('guard'));
  },
);

test("guards run after the namespace's middleware, the driver's first, and fill socket.data", async () => {
  const { setup, connect } = await startDriver({
    guard: async (it) => ({ order: [...it.data.order, 'driver'], a: 1 }),
  });
  const handle = setup('/a/:id', {
    guard: [
      (it) => ({ order: [...it.data.order, it.params.id] }),
      () => JSON.parse('{"__proto__":{"admin":true}}'),
    ],
    methods: {
      data() {
        return [this.data, this.data.admin];
      },
    },
  });
  handle.namespace.use((it, go) => ((it.data.order = ['middleware']), go()));
  expect(await (await connect('/a/7')).emitWithAck('data')).toEqual([
    { order: ['middleware', 'driver', '7'], a: 1 },
    null,
  ]);
});

test('a guard that settles after its time, or after its client left, connects nobody', async () => {
  const { setup, open, connect, io, reported } = await startDriver({
    limits: { connectTimeout: 200 },
  });
  const [late, entered, second] = [deferred(), deferred(), jest.fn()];
  setup('/late', { guard: [() => late.promise, second] });
  await expect(connect('/late')).rejects.toMatchObject({ data: { code: 'TIMEOUT' } });
  late.reject(new Error('late'));
  expect((await reported(2))[1].error.message).toBe('late');

  setup('/gone', {
    guard: (it) => (
      entered.resolve(next(it.conn, 'close')),
      socket.io.engine.close(),
      entered.promise
    ),
    connected: second,
  });
  const socket = open('/gone');
  await entered.promise;
  await new Promise(setImmediate);
  expect(second).not.toHaveBeenCalled();
  expect(io.of('/late').sockets.size + io.of('/gone').sockets.size).toBe(0);
});

describe('a client that asks to connect again before it has an answer', () => {
  test('ends up with one socket, and the other is disconnected', async () => {
    const { setup, client, io } = await startDriver();
    const [gate, left] = [deferred(), deferred()];
    let asked = 0;
    setup('/a', {
      guard: () => (++asked === 2 && gate.resolve(), gate.promise),
      disconnected: left.resolve,
    });
    const { connect, open } = client();
    await connect('/');
    const socket = open('/a');
    socket.io.engine.write('0/a,');
    const earlier = await left.promise;
    await roundTrip(socket);
    expect(earlier.id).not.toBe(socket.id);
    expect([...io.of('/a').sockets.keys()]).toEqual([socket.id]);
  });

  test.each([() => '/a', (n) => `/rooms/${n}`])(
    'thousands of times is dropped: %#',
    async (nameOf) => {
      const { setup, connect, io } = await startDriver();
      const gate = deferred();
      const guard = jest.fn(() => gate.promise);
      for (const name of ['/a', '/rooms/:id']) setup(name, { guard });
      const flooder = await connect('/');
      for (let n = 0; n < 5000; n++) flooder.io.engine.write(`0${nameOf(n)},`);
      await next(flooder, 'disconnect');
      expect(guard.mock.calls.length).toBeLessThanOrEqual(2000);
      gate.resolve();
      await connect('/a');
      expect([[...io._nsps.keys()], io.of('/a').sockets.size]).toEqual([['/', '/a'], 1]);
    },
  );
});

describe.each([true, false])(
  'connection state recovery with skipMiddlewares: %s',
  (skipMiddlewares) => {
    async function goOffline(guard) {
      const server = await startDriver({}, { connectionStateRecovery: { skipMiddlewares } });
      const [ran, left] = [jest.fn(), deferred()];
      const handle = server.setup('/a', {
        guard: (it) => (it.recovered ? guard(handle) : { user: 'u' }),
        connected: ran,
        disconnected: left.resolve,
        methods: {
          ran,
          state() {
            return [this.recovered, this.data.user];
          },
        },
        emitters: {
          news(text) {
            this.emit('news', text);
          },
        },
      });
      const socket = await server.connect('/a');
      handle.all.news('before');
      await next(socket, 'news');
      socket.io.engine.close();
      await left.promise;
      handle.all.news('missed');
      ran.mockClear();
      return { socket, ran, handle };
    }

    test('a user who was revoked while offline is refused, and is sent nothing that was missed', async () => {
      const { socket, ran } = await goOffline(async () => false);
      const packets = collect(socket.io, 'packet');
      socket.emit('ran').connect();
      expect((await next(socket, 'connect_error')).data.code).toBe('UNAUTHORIZED');
      expect(ran).not.toHaveBeenCalled();
      expect(JSON.stringify(packets)).not.toContain('missed');
    });

    test('any other gets what was missed, up to the end of the guard', async () => {
      const { socket, handle } = await goOffline(async (it) => it.all.news('during the guard'));
      expect(() => handle.all.news(1n)).toThrow();
      const news = collect(socket, 'news');
      expect(await socket.connect().emitWithAck('state')).toEqual([true, 'u']);
      await roundTrip(socket);
      expect(news).toEqual(['missed', 'during the guard']);
    });
  },
);
