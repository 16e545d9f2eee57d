import { createClient } from 'socket.io-driver/client';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { failure, serve, startDriver } from '../support/serve';

const SHUTTING_DOWN = { code: 'DISCONNECTED', message: 'The server is shutting down' };

/** Each kind of caller, as a function that resolves with the result or the failure. */
const CALLERS = {
  plain: (socket) => (name, value?) => socket.emitWithAck(name, value).then((it) => it.error ?? it),
  typed: (socket) => (name, value?) =>
    createClient(socket)
      .methods[name](value)
      .catch((e) => e),
};

describe.each([
  ['plain', 'websocket'],
  ['plain', 'polling'],
  ['typed', 'websocket'],
  ['typed', 'polling'],
])('with a %s client over %s', (kind, transport) => {
  async function start(definition) {
    const server = await startDriver();
    server.setup('/a', definition);
    const socket = await server.client({ transports: [transport] }).connect('/a');
    return { ...server, socket, call: CALLERS[kind](socket) };
  }

  test('a running call answers, a new one is refused, and the hooks come last', async () => {
    const [entered, finish, order] = [deferred(), deferred(), [] as string[]];
    const { setup, socket, call, errors } = await start({
      methods: {
        slow: () => (entered.resolve(), finish.promise.finally(() => order.push('answer'))),
        quick: () => order.push('quick'),
      },
      async disconnected(_socket, reason) {
        await new Promise(setImmediate);
        order.push(reason);
      },
    });
    const [answer, gone] = [call('slow'), next(socket, 'disconnect')];
    await entered.promise;
    const closed = setup.close({ timeout: Infinity }).then(() => order.push('closed'));
    expect(await call('quick')).toMatchObject(SHUTTING_DOWN);
    finish.resolve('done');
    await closed;
    expect(await answer).toBe('done');
    expect(order).toEqual(['answer', 'server shutting down', 'closed']);
    expect(await gone).toBe('transport close');
    expect(errors).toEqual([]);
  });

  test('calls that wait for `connected` still run, in order', async () => {
    const [ready, ran] = [deferred(), [] as number[]];
    const { setup, socket, call } = await start({
      connected: (it) => (it.on('ping', (ack) => ack()), ready.promise),
      methods: { add: (n) => ran.push(n) },
    });
    const answers = Promise.all([call('add', 1), call('add', 2)]);
    await socket.emitWithAck('ping');
    const closed = setup.close();
    ready.resolve();
    await closed;
    expect([await answers, ran]).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });

  test('a call that outlasts the timeout is answered and aborted', async () => {
    const entered = deferred();
    const { setup, call } = await start({
      use: [(it, go) => (entered.resolve(it.signal), go())],
      methods: { never: () => new Promise(() => {}) },
    });
    const answer = call('never');
    const signal = await entered.promise;
    await setup.close({ timeout: 200 });
    expect(await answer).toMatchObject(SHUTTING_DOWN);
    expect(signal.aborted).toBe(true);
  });

  test('a large answer has been read by the time it resolves', async () => {
    const [entered, finish] = [deferred(), deferred()];
    const { setup, http, call } = await start({
      methods: {
        slow() {
          entered.resolve(this.request.socket);
          return finish.promise;
        },
      },
    });
    const answer = call('slow');
    const tcp = await entered.promise;
    const closed = setup.close();
    const size = transport === 'polling' ? 2_000_000 : 20_000_000;
    finish.resolve('x'.repeat(size));
    await closed;
    // As the end of the process would.
    tcp.destroy();
    http.closeAllConnections();
    expect((await answer).length).toBe(size);
  });
});

test('a callback-style method is waited for, and failed when time is up', async () => {
  const callbacks: any[] = [];
  const { setup, socket } = await serve({ methods: { later: (ack) => void callbacks.push(ack) } });
  const answers = [socket.emitWithAck('later'), socket.emitWithAck('later')];
  await roundTrip(socket);
  const closed = setup.close({ timeout: 500 });
  expect(await roundTrip(socket)).toEqual(failure('DISCONNECTED'));
  callbacks[0]('done');
  await closed;
  expect(await Promise.all(answers)).toEqual(['done', { error: SHUTTING_DOWN }]);
});

test("a running call still reaches the typed client's callbacks, and is reached by them", async () => {
  const [entered, proceed] = [deferred(), deferred()];
  const { setup, socket } = await serve({
    methods: {
      async confirm(ask) {
        entered.resolve();
        await proceed.promise;
        return new Promise((resolve) => ask(resolve));
      },
    },
  });
  const answer = createClient(socket).methods.confirm((reply) => reply('yes'));
  await entered.promise;
  const closed = setup.close();
  proceed.resolve();
  expect(await answer).toBe('yes');
  await closed;
});

test('a hook that hangs or throws holds up neither the others nor the end', async () => {
  const { setup, connect, errors } = await startDriver();
  const finished = jest.fn();
  setup('/hangs', { disconnected: () => new Promise(() => {}) });
  setup('/starting', { connected: () => new Promise(() => {}) });
  setup('/throws', { connected: (it) => it.on('disconnect', () => JSON.parse('{')) });
  setup('/rooms/:id', { disconnected: finished, methods: { disconnect: finished } });
  const sockets = await Promise.all(
    ['/hangs', '/starting', '/throws', '/rooms/1'].map((name) => connect(name)),
  );
  const gone = sockets.map((socket) => next(socket, 'disconnect'));
  await setup.close({ timeout: 100 });
  await Promise.all(gone);
  expect(finished).toHaveBeenCalledTimes(2);
  expect(errors).toMatchObject([{ event: 'disconnect', error: { name: 'SyntaxError' } }]);
});

test.each(['websocket', 'polling'])('a %s client that does not read is cut off', async (name) => {
  const { setup, client } = await startDriver();
  const { namespace } = setup('/a', {});
  const socket = await client({ transports: [name] }).connect('/a');
  const { transport } = socket.io.engine;
  if (transport.ws) transport.ws.pause();
  else transport.doPoll = () => {};
  const [{ conn }] = namespace.sockets.values();
  for (let i = 0; i < 20; i++) namespace.emit('bulk', 'x'.repeat(1_000_000));
  await setup.close({ timeout: 100 });
  expect(conn.readyState).toBe('closed');
  if (transport.ws) expect(conn.request.socket.destroyed).toBe(true);
  const gone = next(socket, 'disconnect');
  if (transport.ws) transport.ws.terminate();
  else transport.onClose();
  await gone;
});

test('a new connection meets no guard or hook, and is left free to try again', async () => {
  const { setup, client } = await startDriver();
  const ran = jest.fn();
  setup('/a', { guard: ran, connected: ran });
  await setup.close();
  const socket = client().open('/a');
  const errors = collect(socket, 'connect_error');
  await next(socket.io, 'close');
  expect([ran.mock.calls, errors, socket.active]).toEqual([[], [], true]);
});

test.each(['resolve', 'reject'])('nor does one whose guard is about to %s get in', async (how) => {
  const { setup, open, errors } = await startDriver();
  const [entered, verdict, connected] = [deferred(), deferred(), jest.fn()];
  setup('/a', { guard: () => (entered.resolve(), verdict.promise), connected });
  const socket = open('/a');
  await entered.promise;
  await setup.close();
  verdict[how](new Error('The database has closed'));
  await next(socket.io, 'close');
  expect([connected.mock.calls, socket.active]).toEqual([[], true]);
  expect(errors.map((it) => it.event)).toEqual(how === 'reject' ? ['guard'] : []);
});

test('asking for another namespace does not cost a client its running call', async () => {
  const { setup, client } = await startDriver();
  const finish = deferred();
  setup('/a', { methods: { slow: () => finish.promise } });
  setup('/b', {});
  const one = client();
  const socket = await one.connect('/a');
  const answer = socket.emitWithAck('slow');
  await roundTrip(socket);
  const closed = setup.close();
  const late = one.open('/b');
  await roundTrip(socket);
  finish.resolve('done');
  await closed;
  expect([await answer, late.connected]).toEqual(['done', false]);
});

test('a second call joins the first, and a bad option starts nothing', async () => {
  const finish = deferred();
  const disconnected = jest.fn(() => finish.promise);
  const { setup, socket } = await serve({ disconnected });
  await expect(setup.close({ timeout: -1 })).rejects.toThrow('timeout');
  await expect(setup.close({ timout: 1 })).rejects.toThrow('timout');
  expect(await roundTrip(socket)).toEqual(failure('NOT_FOUND'));

  const resolved = jest.fn();
  const both = [setup.close(), setup.close({ timeout: 0 })].map((it) => it.then(resolved));
  await next(socket, 'disconnect');
  expect(resolved).not.toHaveBeenCalled();
  finish.resolve();
  await Promise.all(both);
  await setup.close();
  expect(disconnected).toHaveBeenCalledTimes(1);
});

test('a client reconnects by itself to the server that takes over', async () => {
  const [old, fresh] = [await startDriver(), await startDriver()];
  old.setup('/a', { methods: { who: () => 'old' } });
  fresh.setup('/a', { methods: { who: () => 'fresh' } });
  const socket = await old.client({ reconnection: true, reconnectionDelay: 10 }).connect('/a');
  const { methods } = createClient(socket);
  expect(await methods.who()).toBe('old');
  const gone = next(socket, 'disconnect');
  await old.setup.close();
  await gone;
  const answer = methods.who();
  // It is sent away at least once more before the port changes hands.
  await next(socket.io, 'close');
  old.http
    .removeAllListeners('upgrade')
    .on('upgrade', (...it) => fresh.http.emit('upgrade', ...it));
  expect(await answer).toBe('fresh');
});
