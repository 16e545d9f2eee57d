import { once } from 'node:events';
import { Namespace, Socket } from 'socket.io';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { FAILING, failure, serve, startDriver } from '../support/serve';

describe('created', () => {
  test('runs once with the real namespace, and sockets wait for what it adds', async () => {
    const { setup, connect, io } = await startDriver();
    const gate = deferred();
    const created = jest.fn(async (namespace) => {
      await gate.promise;
      namespace.use((socket, go) => go(socket.handshake.auth.ok ? undefined : new Error('late')));
    });
    expect(setup('/a', { created }).namespace).toBe(io.of('/a'));
    io.engine.once('connection', (connection) =>
      connection.once('message', () => setImmediate(gate.resolve)),
    );
    await expect(connect('/a')).rejects.toThrow('late');
    await connect('/a', { auth: { ok: true } });
    expect(created.mock.calls).toEqual([[expect.any(Namespace)]]);
  });

  test.each([...FAILING, ['hangs', () => () => new Promise(() => {})] as (typeof FAILING)[0]])(
    'that %s is reported, and nobody gets in',
    async (_name, failing) => {
      const { setup, connect, errors } = await startDriver({ limits: { connectTimeout: 20 } });
      setup('/a', { created: failing(new Error('secret')) });
      await expect(connect('/a')).rejects.toMatchObject({
        message: 'Internal error',
        data: { code: 'INTERNAL' },
      });
      expect(errors).toEqual([{ error: expect.any(Error), event: 'created', socket: undefined }]);
    },
  );
});

describe('while connected is pending', () => {
  /** Sends events, and resolves once the server has them all. */
  async function sendAll(io, socket, events) {
    const server = io.of('/a').sockets.get(socket.id);
    for (const event of events) socket.emit(...event);
    socket.emit('marker');
    await once(server, 'marker');
  }

  test('calls wait, then run once and in order', async () => {
    const gate = deferred();
    const order: unknown[] = [];
    const { socket, io } = await serve({
      connected: [() => gate.promise, (it) => order.push(it instanceof Socket)],
      methods: { run: (n) => void order.push(n) },
    });
    await sendAll(io, socket, [
      ['run', 1],
      ['run', 2],
      ['run', 3],
    ]);
    expect(order).toEqual([]);
    gate.resolve();
    socket.emit('run', 4);
    await roundTrip(socket);
    expect(order).toEqual([true, 1, 2, 3, 4]);
  });

  test('waiting calls meet the middleware and listeners that it adds later, once each', async () => {
    const gate = deferred();
    const seen: string[] = [];
    const { socket, io } = await serve({
      async connected(it) {
        it.use(([event], go) => (seen.push(`early ${event}`), go()));
        await gate.promise;
        it.use(([event], go) => go(event === 'secret' ? new Error() : undefined));
        it.on('late', () => seen.push('listener'));
      },
      methods: { secret: () => seen.push('secret') },
    });
    const answer = socket.emitWithAck('secret');
    await sendAll(io, socket, [['late']]);
    gate.resolve();
    expect(await answer).toEqual(failure('INTERNAL'));
    expect(seen).toEqual(['early secret', 'early late', 'early marker', 'listener']);
  });

  test('it may itself await an event or an acknowledgement of the client', async () => {
    const { socket } = await serve({
      async connected(it) {
        const [name] = await once(it, 'hello');
        it.data.name = name + (await it.emitWithAck('more'));
      },
      methods: {
        name() {
          return this.data.name;
        },
      },
    });
    socket.on('more', (ack) => ack('b'));
    const name = socket.emitWithAck('name');
    socket.emit('hello', 'a');
    expect(await name).toBe('ab');
  });

  test('if it fails, the socket is disconnected and its waiting calls never run', async () => {
    const [gate, left] = [deferred(), deferred()];
    const [run, later] = [jest.fn(), jest.fn()];
    const { socket, io, errors } = await serve({
      connected: [() => gate.promise, later],
      disconnected: (_it, reason) => left.resolve(reason),
      methods: { run },
    });
    await sendAll(io, socket, [['run']]);
    gate.reject(new Error('no'));
    expect(await next(socket, 'disconnect')).toBe('io server disconnect');
    expect(await left.promise).toBe('server namespace disconnect');
    expect([run.mock.calls, later.mock.calls]).toEqual([[], []]);
    expect(errors).toMatchObject([{ error: { message: 'no' }, event: 'connected' }]);
  });

  test.each(['resolve', 'reject'])(
    'if the client leaves, disconnected runs once, after it has %sd',
    async (how) => {
      const [gate, left, gone] = [deferred(), deferred(), deferred()];
      const order: string[] = [];
      const { socket, io, setup } = await serve({
        connected: () => gate.promise.finally(() => order.push('connected')),
        disconnected: () => left.resolve(order.push('disconnected')),
        methods: { run: () => order.push('run'), disconnect: gone.resolve },
      });
      await sendAll(io, socket, [['run']]);
      socket.disconnect();
      await gone.promise;
      await new Promise(setImmediate);
      expect(order).toEqual([]);
      gate[how](new Error());
      await left.promise;
      await setup.close();
      expect(order).toEqual(['connected', 'disconnected']);
    },
  );

  test('past connectTimeout the socket is dropped, onError says why, and disconnected still runs', async () => {
    const left = deferred();
    const { setup, open, errors } = await startDriver({ limits: { connectTimeout: 20 } });
    setup('/a', { connected: () => new Promise(() => {}), disconnected: left.resolve });
    await next(open('/a'), 'disconnect');
    await left.promise;
    expect(errors).toMatchObject([
      { event: 'connected', error: { message: expect.stringContaining('connectTimeout (20 ms)') } },
    ]);
  });
});

test('a connected hook that disconnects its socket finishes before disconnected', async () => {
  const { setup, open } = await startDriver();
  const order: string[] = [];
  setup('/a', {
    connected(it) {
      it.disconnect();
      order.push('connected');
    },
    disconnected: () => order.push('disconnected'),
  });
  await next(open('/a'), 'disconnect');
  expect(order).toEqual(['connected', 'disconnected']);
});

test.each(FAILING)('a connected hook that %s drops only its own socket', async (_name, failing) => {
  const { setup, open, connect, errors } = await startDriver();
  setup('/a', { connected: (it) => it.handshake.auth.bad && failing(new Error())() });
  const good = await connect('/a');
  const drops = collect(good, 'disconnect');
  await next(open('/a', { auth: { bad: true } }), 'disconnect');
  await roundTrip(good);
  expect([errors.length, drops.length]).toEqual([1, 0]);
});

test.each(FAILING)(
  'when each parting hook %s, all are reported and all run',
  async (_name, failing) => {
    const fail = failing(new Error());
    const { socket, reported } = await serve({
      disconnected: [fail, fail],
      methods: { disconnecting: fail, disconnect: fail },
    });
    socket.disconnect();
    const events = (await reported(4)).map(({ event }) => event);
    expect(events).toEqual(['disconnecting', 'disconnect', 'disconnected', 'disconnected']);
  },
);
