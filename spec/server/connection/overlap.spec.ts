import { createClient } from 'socket.io-driver/client';
import { collect, deferred, next, roundTrip } from '../../support/loopback';
import { startDriver } from '../../support/serve';

/** A guard whose runs the test ends one by one. */
function gatedGuard(isGated = (_socket) => true) {
  const runs = Array.from({ length: 4 }, () => ({ entered: deferred(), gate: deferred() }));
  let count = 0;
  function guard(socket) {
    if (!isGated(socket)) return undefined;
    const { entered, gate } = runs[count++];
    entered.resolve(socket);
    return gate.promise;
  }
  return { guard, runs };
}

const turn = () => new Promise(setImmediate);

describe.each(['websocket', 'polling'])('on %s', (transport) => {
  test.each([
    ['the first passes first', [0, 1], undefined],
    ['the second passes first', [1, 0], undefined],
    ['the first is refused first', [0, 1], false],
    ['the first is refused last', [1, 0], false],
  ])('connect, disconnect, connect, and %s', async (_name, order, firstVerdict) => {
    const { setup, client, io } = await startDriver();
    const { guard, runs } = gatedGuard();
    const answer = deferred();
    setup('/a', {
      guard,
      connected: (it) => it.emit('hello', it.handshake.auth.user),
      methods: {
        async who() {
          await answer.promise;
          return this.handshake.auth.user;
        },
      },
    });
    const { connect, open } = client({ transports: [transport] });
    const main = await connect('/');
    const socket = open('/a', { auth: { user: 'first' } });
    await runs[0].entered.promise;
    socket.disconnect();
    socket.auth = { user: 'second' };
    socket.connect();
    const [connects, hellos] = [collect(socket, 'connect'), collect(socket, 'hello')];
    const who = createClient<any>(socket).methods.who();
    await runs[1].entered.promise;
    for (const index of order) {
      runs[index].gate.resolve(index === 0 ? firstVerdict : undefined);
      await turn();
      io.emit('marker');
      await next(main, 'marker');
    }
    answer.resolve();
    expect([await who, connects.length, hellos]).toEqual(['second', 1, ['second']]);
    expect([...io.of('/a').sockets.keys()]).toEqual([socket.id]);
  });

  test('disconnect().connect() leaves the shared connection open', async () => {
    const { setup, client } = await startDriver();
    const [said, disconnected] = [jest.fn(), jest.fn()];
    setup('/a', { disconnected, methods: { said } });
    const { connect } = client({ transports: [transport] });
    const [main, socket] = [await connect('/'), await connect('/a')];
    const { id } = socket;
    const outcome = Promise.race([next(socket, 'connect'), next(main, 'disconnect')]);
    socket.emit('said').emit('said').disconnect().connect();
    expect(await outcome).toBeUndefined();
    expect([socket.id === id, said.mock.calls.length]).toEqual([false, 2]);
    expect(disconnected).toHaveBeenCalledTimes(1);
  });

  async function recoverable(name = '/a', pattern = name) {
    const server = await startDriver({}, { connectionStateRecovery: {} });
    const { guard, runs } = gatedGuard((it) => it.recovered && it.handshake.auth.gated);
    const hooks: string[] = [];
    const left = deferred();
    const handle = server.setup(pattern, {
      guard,
      connected(it) {
        hooks.push('connected');
        if (!it.recovered) it.join('red');
      },
      disconnected: () => (hooks.push('disconnected'), left.resolve()),
      emitters: {
        news(text) {
          this.emit('news', text);
        },
      },
      methods: {
        user() {
          return this.data.user;
        },
      },
    });
    const socket = await server.client({ transports: [transport] }).connect(name);
    await roundTrip(socket);
    const news = collect(socket, 'news');
    const send = (text) => handle.of(name).to('red').news(text);
    async function drop() {
      socket.io.engine.close();
      if (socket.io.engine.readyState !== 'closed') await next(socket.io, 'close');
    }
    return { ...server, runs, hooks, left, socket, news, send, drop };
  }

  test.each([
    ['before', [0, 1]],
    ['after', [1, 0]],
  ])('a return that drops in its guard, which ends %s the next', async (_name, order) => {
    const { runs, hooks, left, socket, news, send, drop } = await recoverable();
    await drop();
    await left.promise;
    send('missed');
    socket.auth = { gated: true };
    socket.connect();
    await runs[0].entered.promise;
    await drop();
    socket.connect();
    await runs[1].entered.promise;
    const connected = next(socket, 'connect');
    for (const index of order) {
      runs[index].gate.resolve({ user: index });
      await (index === 1 ? connected : turn());
    }
    send('live');
    expect(await socket.emitWithAck('user')).toBe(1);
    expect([socket.recovered, news]).toEqual([true, ['missed', 'live']]);
    expect(hooks).toEqual(['connected', 'disconnected', 'connected']);
  });

  test('a client that returns before the server has missed it', async () => {
    const { io, hooks, socket, news, send } = await recoverable();
    const { engine } = socket.io;
    // The link dies without a word: the client gives up on it, and the server hears nothing.
    const { transport: dead } = engine;
    const close = dead.close.bind(dead);
    dead.close = () => dead;
    (engine._onClose ?? engine.onClose).call(engine, 'transport close');
    send('missed');
    await next(socket.connect(), 'connect');
    send('live');
    await roundTrip(socket);
    dead.on('error', () => {});
    close();
    expect([socket.recovered, news]).toEqual([true, ['missed', 'live']]);
    expect([hooks, io.of('/a').sockets.size]).toEqual([
      ['connected', 'disconnected', 'connected'],
      1,
    ]);
  });

  test('a session is recovered once, and not again after a deliberate disconnection', async () => {
    const { io, left, socket, drop } = await recoverable();
    await drop();
    await left.promise;
    await next(socket.connect(), 'connect');
    const { id } = socket;
    const gone = next(io.of('/a').sockets.get(id), 'disconnect');
    socket.disconnect();
    await gone;
    await next(socket.connect(), 'connect');
    expect([socket.recovered, socket.id === id]).toEqual([false, false]);
  });

  test.each([
    ['has had no event', '/a', '/a'],
    ['is alone in a dynamic namespace', '/rooms/1', '/rooms/:id'],
  ])('a client that %s recovers', async (_name, name, pattern) => {
    const { left, socket, news, send, drop } = await recoverable(name, pattern);
    await drop();
    await left.promise;
    send('missed');
    await next(socket.connect(), 'connect');
    send('live');
    await roundTrip(socket);
    expect([socket.recovered, news]).toEqual([true, ['missed', 'live']]);
  });
});

describe('with recovery, as time passes', () => {
  afterEach(() => void jest.useRealTimers());
  const fakeTimeouts = () =>
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'performance', 'hrtime'] });

  test('a quiet client is given fresh events to recover from', async () => {
    fakeTimeouts();
    const recovery = { maxDisconnectionDuration: 40_000 };
    const { setup, connect } = await startDriver({}, { connectionStateRecovery: recovery });
    setup('/a', {});
    const socket = await connect('/a');
    await roundTrip(socket);
    const markers = collect(socket, '$rpc');
    jest.advanceTimersByTime(20_000);
    await roundTrip(socket);
    expect(markers).toEqual([[], []]);
  });

  test('a dynamic namespace goes when its last session has expired', async () => {
    fakeTimeouts();
    const recovery = { maxDisconnectionDuration: 2000 };
    const { setup, connect, io } = await startDriver({}, { connectionStateRecovery: recovery });
    const left = { '/rooms/dropped': deferred(), '/rooms/left': deferred() };
    setup('/rooms/:id', { disconnected: (it) => left[it.nsp.name].resolve() });
    (await connect('/rooms/dropped')).io.engine.close();
    (await connect('/rooms/left')).disconnect();
    await Promise.all(Object.values(left).map((it) => it.promise));
    expect([...io._nsps.keys()]).toEqual(['/', '/rooms/dropped']);
    jest.advanceTimersByTime(2000);
    expect([...io._nsps.keys()]).toEqual(['/']);
  });
});
