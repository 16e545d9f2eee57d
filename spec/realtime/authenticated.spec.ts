import { ControllerError, currentCall } from 'socket.io-driver';
import { authenticated } from 'socket.io-driver/realtime';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { FAILING, startDriver } from '../support/serve';
import { clientOf, reading, recorder, stopClock } from './support';

const HOUR = 3_600_000;

/** Credentials are what `verify` returns, unless they are forged. */
const verify = (auth) => (auth.forged ? null : auth);
const lasting = (ms: number, user: object = { id: 'ann' }) => ({
  user,
  expiresAt: Date.now() + ms,
});

let setClock: (ms: number) => void;
beforeEach(() => void (setClock = stopClock()));

async function start(check: any = verify, definition: any = {}, server = {}, options = {}) {
  // The client reads the same clock, and would take a jump for a missed ping.
  const started = await startDriver(options, { pingTimeout: 100 * HOUR, ...server });
  const handle = started.setup('/a', {
    extends: [authenticated({ verify: check })],
    ...definition,
    emitters: {
      say(this: any, text) {
        this.emit('said', text);
      },
    },
    methods: {
      me(this: any) {
        return this.data.user;
      },
      ...definition.methods,
    },
  });
  const refusal = (auth = {}) =>
    started.connect('/a', { auth }).then(
      () => 'admitted',
      (e) => e.data,
    );
  return { ...started, handle, refusal };
}

/** Connects a socket whose timer the test fires. `wait` is the delay by which that timer is known. */
async function connectAndBeAsked({ io, open }, auth, wait = 600_000) {
  const timers = jest.spyOn(globalThis, 'setTimeout');
  const socket = open('/a', { auth });
  await next(socket, 'connect');
  const [run] = timers.mock.calls.findLast(([, delay]) => delay === wait)!;
  timers.mockRestore();
  return {
    socket,
    served: io.of('/a').sockets.get(socket.id),
    /** Sets the clock to so many milliseconds from the start, and fires the socket's timer. */
    at(ms: number) {
      setClock(ms);
      run();
    },
  };
}

describe('admission', () => {
  test("sets data.user, and handle.to reaches all of a user's tabs and nobody else", async () => {
    const { connect, handle } = await start();
    const tabs = await Promise.all(
      [7, 7, 8].map((id) => connect('/a', { auth: { user: { id } } })),
    );
    const heard = tabs.map((tab) => collect(tab, 'said'));
    handle.to('user:7').say('hello');
    expect(await Promise.all(tabs.map((tab) => tab.emitWithAck('me')))).toEqual([
      { id: 7 },
      { id: 7 },
      { id: 8 },
    ]);
    expect(heard).toEqual([['hello'], ['hello'], []]);
  });

  test.each([null, undefined, false, 0, { user: null }, { user: { id: 1 }, expiresAt: 1.5e12 }])(
    'refuses %j, and reports nothing',
    async (result) => {
      const { refusal, errors } = await start(async () => result);
      expect(await refusal()).toMatchObject({ code: 'UNAUTHORIZED' });
      expect(errors).toEqual([]);
    },
  );

  test.each([
    [true, 'returned a boolean'],
    ['ann', 'returned a string'],
    [{ id: 'ann' }, 'without "user"'],
    [{ user: {} }, '"user.id" must be'],
    [{ user: 'ann' }, '"user.id" must be'],
    [{ user: { id: '' } }, 'is empty'],
    [{ user: { id: NaN } }, 'is NaN'],
    [{ user: { id: {} } }, 'is an object'],
    [{ user: { id: 1 }, expiresAt: Math.floor(Date.now() / 1000) + 3600 }, 'looks like seconds'],
    [{ user: { id: 1 }, expiresAt: new Date(Date.now() / 1000) }, 'looks like seconds'],
    [{ user: { id: 1 }, expiresAt: new Date('never') }, 'is NaN'],
    [{ user: { id: 1 }, expiresAt: '2100-01-01' }, 'is a string'],
    [{ user: { id: 1 }, expiresAt: null }, 'is null'],
  ])('refuses mistake %#, and tells the developer, not the client', async (result, why) => {
    const { refusal, errors } = await start(() => result);
    expect(await refusal()).toEqual({ code: 'UNAUTHORIZED', message: 'Unauthorized' });
    expect(errors).toMatchObject([
      { event: 'verify', error: { message: expect.stringContaining(why) } },
    ]);
  });

  test.each(FAILING)("a verify that %s is treated as a guard's", async (_, failing) => {
    const error = new Error('secret');
    const { refusal, errors } = await start(({ own }) =>
      failing(own ? new ControllerError('BANNED', 'No') : error)(),
    );
    expect(await refusal()).toMatchObject({ code: 'INTERNAL' });
    expect(errors).toMatchObject([{ error, event: 'guard' }]);
    expect(await refusal({ own: true })).toMatchObject({ code: 'BANNED' });
  });

  test('an expiry a year away overflows no timer', async () => {
    const timers = jest.spyOn(globalThis, 'setTimeout');
    const { connect } = await start(() => ({
      user: { id: 0 },
      expiresAt: new Date(Date.now() + 366 * 24 * HOUR),
    }));
    const socket = await connect('/a');
    expect(await socket.emitWithAck('me')).toEqual({ id: 0 });
    expect(Math.max(...timers.mock.calls.map(([, delay]) => delay ?? 0))).toBeLessThan(2 ** 31);
  });

  test("a recovered session is the same user's, or is refused with the events it missed", async () => {
    const { connect, handle, io } = await start(verify, {}, { connectionStateRecovery: {} });
    const socket = await connect('/a', { auth: lasting(HOUR) });
    const heard = collect(socket, 'said');
    async function comeBack(auth, missed) {
      const gone = next(io.of('/a').sockets.get(socket.id), 'disconnect');
      socket.io.engine.close();
      await Promise.all([gone, socket.connected && next(socket, 'disconnect')]);
      handle.to('user:ann').say(missed);
      socket.auth = auth;
      socket.connect();
    }
    handle.all.say('first');
    await roundTrip(socket);
    await comeBack(lasting(HOUR, { id: 'ann', role: 'new' }), 'missed');
    expect(await socket.emitWithAck('me')).toEqual({ id: 'ann', role: 'new' });
    expect(socket.recovered).toBe(true);
    await comeBack(lasting(HOUR, { id: 'bob' }), 'private');
    expect((await next(socket, 'connect_error')).data.code).toBe('UNAUTHORIZED');
    expect(heard).toEqual(['first', 'missed']);
  });

  test.each([
    [undefined, 'takes an object'],
    [{}, '"verify" must be a function, but is undefined'],
    [{ verify, expires: 1 }, '"expires" is not a known key'],
  ])('the options %j throw', (options, message) => {
    expect(() => authenticated(options as any)).toThrow(message);
  });
});

describe('renewal', () => {
  test('is asked for a minute ahead, and a plain client can answer', async () => {
    const server = await start();
    const { socket, at } = await connectAndBeAsked(server, lasting(HOUR));
    const asked = collect(socket, 'auth:renew');
    at(HOUR - 90_000);
    await roundTrip(socket);
    expect(asked).toHaveLength(0);
    at(HOUR - 59_000);
    (await next(socket, 'auth:renew'))(lasting(HOUR, { id: 'ann', role: 'admin' }));
    await roundTrip(socket);
    at(HOUR + 1000);
    expect(await socket.emitWithAck('me')).toEqual({ id: 'ann', role: 'admin' });
    expect(asked).toHaveLength(1);
  });

  test('works with connection state recovery, which sends events through the adapter', async () => {
    const server = await start(verify, {}, { connectionStateRecovery: {} });
    let round = 0;
    const { socket, at } = await connectAndBeAsked(server, (give) =>
      give(lasting(HOUR, { id: 'ann', round: ++round })),
    );
    const client = clientOf(socket);
    at(HOUR - 30_000);
    await next(socket, 'auth:renew');
    await roundTrip(socket);
    expect(await client.methods.me()).toMatchObject({ round: 2 });
    at(3 * HOUR);
    await next(socket, 'connect');
    expect([await client.methods.me(), socket.recovered]).toEqual([{ id: 'ann', round: 3 }, false]);
  });

  test('is asked for when a fifth of a short life is left', async () => {
    const { socket, at } = await connectAndBeAsked(await start(), lasting(2000), 1600);
    const asked = collect(socket, 'auth:renew');
    at(1599);
    await roundTrip(socket);
    expect(asked).toHaveLength(0);
    at(1600);
    await next(socket, 'auth:renew');
  });

  test('a call and a stream do not notice it', async () => {
    const gate = deferred();
    const methods = {
      async slow(this: any) {
        const { signal } = currentCall();
        await gate.promise;
        return [this.data.user.round, signal.aborted];
      },
      async *count() {
        yield 1;
        yield gate.promise.then(() => 2);
      },
    };
    const server = await start(verify, { methods });
    let round = 0;
    const { socket, at } = await connectAndBeAsked(server, (give) =>
      give(lasting(HOUR, { id: 'ann', round: ++round })),
    );
    // Two clients of one socket answer once, and one that is disposed of leaves it to the other.
    const [client, other] = [clientOf(socket), clientOf(socket)];
    const [call, stream] = [client.methods.slow(), reading(client.streams.count())];
    await stream.has(1);
    for (const hours of [1, 2]) {
      at(hours * (HOUR - 30_000));
      await next(socket, 'auth:renew');
      await roundTrip(socket);
      other.dispose();
    }
    gate.resolve();
    expect([await call, await stream.ended, stream.items]).toEqual([[3, false], undefined, [1, 2]]);
  });

  test("a client's '*' does not answer ahead of credentials that take time", async () => {
    let round = 0;
    const { socket, at } = await connectAndBeAsked(await start(), (give) =>
      setImmediate(give, lasting(HOUR, { id: 'ann', round: ++round })),
    );
    const client = clientOf(socket, { controller: { methods: { '*': () => 'noted' } } });
    at(HOUR - 30_000);
    await next(socket, 'auth:renew');
    await new Promise(setImmediate);
    await roundTrip(socket);
    expect(await client.methods.me()).toMatchObject({ round: 2 });
  });

  const failures: [string, (answer) => unknown][] = [
    ['none', () => {}],
    ['an empty one', (answer) => answer()],
    ['a forged one', (answer) => answer({ ...lasting(HOUR), forged: true })],
    ["another user's", (answer) => answer(lasting(HOUR, { id: 'bob' }))],
    ['one that makes verify throw', (answer) => answer({ throws: true })],
    ['one that verify never answers', (answer) => answer({ hangs: true })],
  ];
  test.each(failures)(
    'with %s, the socket is asked a few times, and expires',
    async (name, renew) => {
      const server = await start((auth) => {
        if (auth.throws) throw new Error('down');
        return auth.hangs ? new Promise(() => {}) : verify(auth);
      });
      const { socket, at } = await connectAndBeAsked(server, lasting(HOUR));
      const events = recorder();
      socket.onAny(events.push).on('auth:renew', renew).on('disconnect', events.push);
      for (let left = 58_000; left > 0; left -= 2000) at(HOUR - left);
      await roundTrip(socket);
      expect(await socket.emitWithAck('me')).toEqual({ id: 'ann' });
      at(HOUR);
      server.handle.all.say('late');
      await events.until((seen) => seen.includes('io server disconnect'));
      expect(events.seen.filter((it) => it !== 'auth:renew')).toEqual([
        'auth:expired',
        'io server disconnect',
      ]);
      expect(events.seen.length - 2).toBeGreaterThan(1);
      expect(events.seen.length - 2).toBeLessThanOrEqual(4);
      expect(server.errors.some(({ event }) => event === 'verify')).toBe(name.includes('throw'));
    },
  );

  test('the same token again is not asked for ever faster', async () => {
    const auth = lasting(1500);
    const { socket, at } = await connectAndBeAsked(await start(), auth, 1200);
    const asked = collect(socket, 'auth:renew');
    socket.on('auth:renew', (answer) => answer(auth));
    for (const ms of [1200, 1450, 1499]) {
      at(ms);
      // The request arrives, and then its answer.
      await roundTrip(socket);
      await roundTrip(socket);
    }
    at(1500);
    await next(socket, 'auth:expired');
    expect(asked).toHaveLength(1);
  });

  test('one that is verified after the expiry revives nothing', async () => {
    const [gate, entered] = [deferred(), deferred()];
    const server = await start((auth) => (auth.slow ? (entered.resolve(), gate.promise) : auth));
    const { socket, at, served } = await connectAndBeAsked(server, lasting(HOUR));
    socket.on('auth:renew', (answer) => answer({ slow: true }));
    at(HOUR - 1000);
    await entered.promise;
    setClock(HOUR);
    gate.resolve(lasting(HOUR, { id: 'ann', late: true }));
    await next(socket, 'auth:expired');
    expect(served.data.user).toEqual({ id: 'ann' });
  });
});

describe('expiry', () => {
  test('no call runs after it, though the timer is late', async () => {
    const run = jest.fn();
    const { connect } = await start(verify, { methods: { run } });
    const socket = await connect('/a', { auth: lasting(HOUR) });
    setClock(HOUR);
    await expect(clientOf(socket).methods.run()).rejects.toMatchObject({ code: 'DISCONNECTED' });
    expect(run).not.toHaveBeenCalled();
    expect(socket.active).toBe(false);
  });

  test('holds when the application removes all listeners', async () => {
    const server = await start();
    server.io.of('/a').removeAllListeners();
    const { socket, at, served } = await connectAndBeAsked(server, lasting(HOUR));
    served.removeAllListeners();
    at(HOUR);
    expect(await next(socket, 'disconnect')).toBe('io server disconnect');
  });

  test('does not wait for a slow connected hook before the mixin', async () => {
    const { setup, open } = await startDriver();
    const gate = deferred();
    setup(
      '/a',
      { connected: () => gate.promise },
      authenticated({ verify: () => lasting(100) as any }),
    );
    const socket = open('/a');
    await next(socket, 'connect');
    setClock(100);
    await next(socket, 'auth:expired');
    gate.resolve();
  });

  test('reaches a socket that has left all its rooms, and contains a listener that throws', async () => {
    const server = await start();
    const { socket, at, served } = await connectAndBeAsked(server, lasting(HOUR));
    for (const room of served.rooms) served.leave(room);
    served.on('disconnect', FAILING[0][1](new Error('own')));
    at(HOUR);
    await next(socket, 'auth:expired');
    expect(server.errors).toMatchObject([{ error: { message: 'own' } }]);
  });

  test.each(['alone', 'beside another socket'])(
    'a client that slept through it reconnects, %s, with its stream and its retried call',
    async (how) => {
      const gate = deferred();
      const slow = jest.fn(() => gate.promise);
      const count = {
        cursor: (n) => n,
        async *handler() {
          const { cursor = 0 } = currentCall();
          yield Number(cursor) + 1;
          if (!cursor) await new Promise(() => {});
        },
      };
      const server = await start(verify, { methods: { slow, count } }, {}, { receipts: true });
      const connection = server.client();
      if (how !== 'alone') await connection.connect('/');
      const { socket, at } = await connectAndBeAsked({ ...server, open: connection.open }, (give) =>
        give(lasting(HOUR)),
      );
      const client = clientOf(socket, { retry: true });
      const statuses = recorder();
      client.onStatus(statuses.push);
      const [call, stream] = [client.methods.slow(), reading(client.streams.count())];
      await stream.has(1);
      await client.methods.me();
      at(HOUR + 1000);
      await stream.has(2);
      gate.resolve('done');
      expect([await call, stream.items]).toEqual(['done', [1, 2]]);
      expect(slow).toHaveBeenCalledTimes(1);
      expect(statuses.seen).toEqual(['reconnecting', 'connected']);
    },
  );

  test('new credentials that are refused too end it, with no loop', async () => {
    const check = jest.fn(verify);
    const server = await start(check);
    const auth = lasting(HOUR);
    const { socket, at } = await connectAndBeAsked(server, (give) => give(auth));
    const client = clientOf(socket);
    at(HOUR);
    await next(socket, 'connect_error');
    expect([client.status, socket.active, check.mock.calls.length]).toEqual(['refused', false, 2]);
  });

  test.each(['disposed of', 'turned away by the server'])(
    'a client that was %s stays away',
    async (how) => {
      const { socket, at, served } = await connectAndBeAsked(await start(), (give) =>
        give(lasting(HOUR)),
      );
      const client = clientOf(socket);
      if (how === 'disposed of') {
        client.dispose();
        at(HOUR);
      } else served.disconnect();
      await next(socket, 'disconnect');
      expect(socket.active).toBe(false);
    },
  );
});
