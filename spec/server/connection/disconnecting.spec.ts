import { collect, deferred, next, roundTrip } from '../../support/loopback';
import { serve, startDriver } from '../../support/serve';

const WAYS = {
  'its room': (it) => it.nsp.in('game').disconnectSockets(),
  'its room, closing': (it) => it.nsp.in('game').disconnectSockets(true),
  itself: (it) => it.disconnect(),
  'its connection': (it) => it.conn.close(),
};

describe.each(Object.entries(WAYS))('disconnecting %s while it disconnects', (_name, again) => {
  test.each(['a method', 'a listener'])('from %s: each hook runs once', async (where) => {
    const { setup, connect, errors } = await startDriver();
    const [ran, left]: [string[], any] = [[], deferred()];
    const handle = setup('/a', {
      created(nsp) {
        if (where === 'a method') return;
        nsp.use((it, go) => (it.on('disconnecting', () => again(it)), go()));
      },
      connected: (it) => it.join('game'),
      disconnected: (it) => (ran.push(`disconnected ${it.id}`), left.resolve()),
      methods: {
        disconnecting() {
          ran.push(`disconnecting ${this.id}`);
          if (where === 'a method') again(this);
        },
      },
    });
    const sockets = [await connect('/a'), await connect('/a'), await connect('/a')];
    const expected = sockets.flatMap(({ id }) => [`disconnected ${id}`, `disconnecting ${id}`]);
    sockets[0].disconnect();
    await left.promise;
    handle.namespace.disconnectSockets();
    expect([ran.sort(), errors]).toEqual([expected.sort(), []]);
  });
});

test('a room of 1,200 that all disconnect each other does not overflow the stack', async () => {
  const { setup, client, errors } = await startDriver();
  const disconnected = jest.fn();
  const all: any[] = [];
  setup('/rooms/:id', {
    connected: (it) => all.push(it),
    disconnected,
    methods: { disconnecting: () => all.pop()?.disconnect() },
  });
  const { connect } = client();
  await connect('/');
  await Promise.all(Array.from({ length: 1200 }, (_, n) => connect(`/rooms/${n}`)));
  all.pop().disconnect();
  expect([disconnected.mock.calls.length, errors]).toEqual([1200, []]);
});

describe('an application that removes listeners', () => {
  test('from the server still has each new namespace guarded', async () => {
    const { setup, connect, io } = await startDriver({ guard: (it) => it.nsp.name !== '/late' });
    setup('/rooms/:id', { guard: (it) => it.params.id === 'open', methods: { ping: () => 1 } });
    io.removeAllListeners();
    io.of('/late');
    for (const name of ['/rooms/secret', '/late']) {
      await expect(connect(name)).rejects.toMatchObject({ data: { code: 'UNAUTHORIZED' } });
    }
    expect(await (await connect('/rooms/open')).emitWithAck('ping')).toBe(1);
  });

  test('from a namespace still has its hooks and methods', async () => {
    const { setup, connect } = await startDriver();
    const connected = jest.fn();
    setup('/a', { connected, methods: { ping: () => 1 } }).namespace.removeAllListeners();
    expect(await (await connect('/a')).emitWithAck('ping')).toBe(1);
    expect(connected).toHaveBeenCalledTimes(1);
  });

  test.each(['connected', 'disconnecting'])('from a socket, in %s, loses no hook', async (when) => {
    const [ran, left]: [string[], any] = [[], deferred()];
    const { socket } = await serve({
      connected: (it) => void (when === 'connected' && it.removeAllListeners()),
      disconnected: () => (ran.push('disconnected'), left.resolve()),
      methods: {
        disconnecting() {
          ran.push('disconnecting');
          if (when === 'disconnecting') this.removeAllListeners();
        },
        disconnect: () => ran.push('disconnect'),
      },
    });
    await roundTrip(socket);
    // A malformed packet makes Socket.IO emit `error`, which now has no listener.
    socket.io.engine.write('2/a,{');
    await left.promise;
    expect(ran).toEqual(['disconnecting', 'disconnect', 'disconnected']);
  });
});

describe('close() does not wait for an answer from a client that has left', () => {
  const ask = (it) => it.emitWithAck('question');
  const FOREVER = { timeout: 600_000 };

  test.each([
    ['a method', (asking) => ({ methods: { run: asking } })],
    ['connected', (asking) => ({ connected: asking, methods: { run() {} } })],
  ])('in %s', async (_name, definitionWith) => {
    const { setup, open } = await startDriver({ limits: { connectTimeout: 600_000 } });
    const [gone, disconnected] = [deferred(), jest.fn()];
    async function asking() {
      await ask(this);
    }
    setup('/a', definitionWith(asking), { disconnected, methods: { disconnect: gone.resolve } });
    const socket = open('/a').emit('run');
    await next(socket, 'question');
    socket.disconnect();
    await gone.promise;
    await setup.close(FOREVER);
    expect(disconnected).toHaveBeenCalledTimes(1);
  });

  test('asked after it left, or through another of its namespaces', async () => {
    const { setup, client } = await startDriver();
    const [gone, asked] = [deferred(), deferred()];
    setup('/b', {
      emitters: {
        ask() {
          return ask(this);
        },
      },
    });
    setup('/a', {
      disconnected: gone.resolve,
      methods: {
        async late() {
          await gone.promise;
          asked.resolve();
          await ask(this);
        },
        async across() {
          await this.as('/b').ask();
        },
      },
    });
    const { connect } = client();
    const [a, b] = [await connect('/a'), await connect('/b')];
    a.emit('late').emit('across');
    await next(b, 'question');
    a.io.engine.close();
    await asked.promise;
    await expect(setup.close(FOREVER)).resolves.toBeUndefined();
  });

  test("but waits for that client's other calls", async () => {
    const [gone, work] = [deferred(), deferred()];
    const { setup, socket } = await serve({
      disconnected: gone.resolve,
      methods: {
        work: () => work.promise,
        ask() {
          return ask(this);
        },
      },
    });
    const questions = collect(socket.emit('work').emit('ask'), 'question');
    await roundTrip(socket);
    socket.disconnect();
    await gone.promise;
    const closed = jest.fn();
    const closing = setup.close(FOREVER).then(closed);
    await new Promise(setImmediate);
    expect([questions.length, closed.mock.calls]).toEqual([1, []]);
    work.resolve();
    await closing;
  });
});
