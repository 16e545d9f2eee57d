import { ControllerError, currentCall } from 'socket.io-driver';
import { authenticated, authorized, recheck } from 'socket.io-driver/realtime';
import { collect, deferred, next, roundTrip } from '../../support/loopback';
import { FAILING, startDriver } from '../../support/serve';
import { clientOf, reading, recorder } from '../support';
import {
  database,
  drop,
  farewellOf,
  outcomeOf,
  REVOKED,
  startBoards,
  UNAUTHORIZED,
  UNAVAILABLE,
} from './support';

describe('admission', () => {
  test('admits a member, and refuses another with nothing to report', async () => {
    const { db, enter, knock, errors } = await startBoards();
    db.removed.add('1/bob');
    expect(await (await enter('ann')).emitWithAck('ping')).toBe('pong');
    expect(await outcomeOf(knock('bob'))).toEqual(UNAUTHORIZED);
    expect([db.allow.seen, errors]).toEqual([['ann', 'bob'], []]);
  });

  test.each([
    [undefined, 'undefined'],
    [null, 'null'],
    [[], 'an array'],
    ['yes', 'a string'],
    [1, 'a number'],
    [{ role: 'admin' }, 'an object'],
  ])('%j refuses, at a recheck too, and the developer is told once', async (result, kind) => {
    const { io, setup, connect, open, errors } = await startDriver();
    let verdict: any = true;
    setup('/a', authorized({ allow: async () => verdict }));
    const farewell = farewellOf(await connect('/a'));
    verdict = result;
    expect([await outcomeOf(open('/a')), await outcomeOf(open('/a'))]).toEqual([
      UNAUTHORIZED,
      UNAUTHORIZED,
    ]);
    await recheck(io);
    expect(await farewell).toEqual(REVOKED);
    expect(errors).toMatchObject([
      { event: 'allow', error: { message: expect.stringContaining(`returned ${kind}`) } },
    ]);
  });

  test.each(FAILING)('an allow that %s refuses for now, and is reported', async (_, failing) => {
    const { setup, open, errors } = await startDriver();
    const error = new ControllerError('SECRET', 'Not for the client');
    setup('/a', authorized({ allow: failing(error) as any }));
    expect(await outcomeOf(open('/a'))).toEqual(UNAVAILABLE);
    expect(errors).toMatchObject([{ error }]);
  });

  test.each([
    ['its interval', { interval: 50 }],
    ['connectTimeout', { driver: { limits: { connectTimeout: 50 } } }],
  ])('an allow that hangs past %s refuses for now', async (_, options) => {
    const { db, knock, errors, io } = await startBoards(options);
    const slow = db.hold('allow');
    expect(await outcomeOf(knock('ann'))).toEqual(UNAVAILABLE);
    expect(errors).toHaveLength(1);
    slow.release();
    await recheck(io);
    expect(db.allow.seen).toEqual(['ann']);
  });

  test("a later guard's failure stays its own, and the socket is forgotten", async () => {
    const guard = FAILING[0][1](new ControllerError('FULL', 'The board is full'));
    const { db, knock, io } = await startBoards({ definition: { guard } });
    expect(await outcomeOf(knock('ann'))).toMatchObject({ code: 'FULL' });
    await recheck(io);
    expect(db.allow.seen).toEqual(['ann']);
  });

  test.each([
    [undefined, 'takes an object'],
    [{}, '"allow" must be a function'],
    [{ allow: () => true, interval: 0 }, '"interval" must be a number of milliseconds'],
    [{ allow: () => true, interval: Infinity }, '"interval" must be'],
    [{ allow: () => true, intervall: 50 }, '"intervall" is not a known key'],
  ])('the options %j throw', (options, message) => {
    expect(() => authorized(options as any)).toThrow(message);
  });
});

describe('a removal', () => {
  test("ends each of the member's sockets on that board, in any spelling, and no other", async () => {
    const { db, enter, boards } = await startBoards();
    const tabs = [await enter('ann'), await enter('ann', '%31')];
    const others = [await enter('bob'), await enter('ann', '2')];
    const heard = others.map((socket) => collect(socket, 'auth:revoked'));
    const farewells = tabs.map(farewellOf);
    db.removed.add('1/ann');
    db.allow.seen.length = 0;
    const { namespace } = boards.of('/boards/1');
    await recheck(namespace, 'ann');
    expect(namespace.sockets.size).toBe(1);
    expect(await Promise.all(farewells)).toEqual([REVOKED, REVOKED]);
    await Promise.all(others.map(roundTrip));
    expect([db.allow.seen, heard]).toEqual([
      ['ann', 'ann'],
      [[], []],
    ]);
  });

  test('is found by the interval alone', async () => {
    const { db, enter } = await startBoards({ interval: 200 });
    const [ann, bob] = [await enter('ann'), await enter('bob')];
    await db.allow.until((seen) => seen.filter((id) => id === 'ann').length >= 3);
    db.removed.add('1/ann');
    db.allow.seen.length = 0;
    expect(await farewellOf(ann)).toEqual(REVOKED);
    expect(db.allow.seen.filter((id) => id === 'ann')).toHaveLength(1);
    expect(await bob.emitWithAck('ping')).toBe('pong');
  });

  test('leaves the typed client refused, and fails what it had open', async () => {
    const never = () => new Promise(() => {});
    const items = {
      cursor: (n) => n,
      async *handler() {
        yield 1;
        await never();
      },
    };
    const { db, enter, io } = await startBoards({
      definition: { methods: { never, items } },
      driver: { receipts: true },
    });
    const client = clientOf(await enter('ann'), { retry: true });
    const [call, stream] = [
      client.methods.never().catch((e) => e),
      reading(client.streams.items()),
    ];
    await stream.has(1);
    db.removed.add('1/ann');
    await recheck(io, 'ann');
    expect([(await call).code, (await stream.ended).code]).toEqual([
      'UNAUTHORIZED',
      'UNAUTHORIZED',
    ]);
    expect(client.status).toBe('refused');
  });

  test.each([
    ['connected', (wait) => ({ connected: wait })],
    ['middleware', (wait) => ({ use: async (_, proceed) => (await wait(), proceed()) })],
  ])('keeps a call that waits in %s from starting', async (_, waitingIn) => {
    const [gate, arrived, write] = [deferred(), deferred(), jest.fn()];
    const { db, enter, io } = await startBoards({
      definition: { ...waitingIn(() => gate.promise), methods: { write } },
    });
    const ann = await enter('ann');
    io.of('/boards/1').sockets.get(ann.id)!.onAny(arrived.resolve);
    ann.emit('write');
    await arrived.promise;
    db.removed.add('1/ann');
    const farewell = farewellOf(ann);
    await recheck(io, 'ann');
    gate.resolve();
    expect(await farewell).toEqual(REVOKED);
    expect(write).not.toHaveBeenCalled();
  });

  test('aborts the signal of a method that is running', async () => {
    const started = deferred();
    const wait = () => (started.resolve(currentCall().signal), new Promise(() => {}));
    const { db, enter, io } = await startBoards({ definition: { methods: { wait } } });
    (await enter('ann')).emit('wait');
    const signal = await started.promise;
    db.removed.add('1/ann');
    await recheck(io, 'ann');
    expect(signal.aborted).toBe(true);
  });

  test("takes the member out of the rooms although the application's listener throws", async () => {
    const [error, disconnecting, disconnected] = [new Error('broken'), jest.fn(), jest.fn()];
    const created = (namespace) =>
      namespace.use((socket, proceed) => {
        socket.on('disconnecting', FAILING[0][1](error));
        proceed();
      });
    const { db, enter, io, errors } = await startBoards({
      definition: { created, disconnected, methods: { disconnecting } },
    });
    const ann = await enter('ann');
    const { sockets, adapter } = io.of('/boards/1');
    const farewell = farewellOf(ann);
    db.removed.add('1/ann');
    await recheck(io, 'ann');
    expect([await farewell, sockets.size, adapter.rooms.size]).toEqual([REVOKED, 0, 0]);
    expect(errors.map((it) => it.error)).toEqual([error]);
    for (const hook of [disconnecting, disconnected]) expect(hook).toHaveBeenCalledTimes(1);
  });

  test('needs only one of two mixins to say no, and the shorter interval holds', async () => {
    const { setup, connect } = await startDriver();
    let isPaid = true;
    setup('/a', {
      extends: [
        authorized({ allow: () => true }),
        authorized({ allow: () => isPaid, interval: 50 }),
      ],
    });
    const socket = await connect('/a');
    isPaid = false;
    expect(await farewellOf(socket)).toEqual(REVOKED);
  });
});

describe('a removal while the member connects', () => {
  test.each([['ann'], [undefined]])('during allow refuses: recheck(io, %j)', async (userId) => {
    const connected = jest.fn();
    const { db, knock, io } = await startBoards({ definition: { connected } });
    const slow = db.hold('allow');
    const outcome = outcomeOf(knock('ann'));
    await slow.entered;
    db.removed.add('1/ann');
    await recheck(io, userId);
    slow.release();
    expect(await outcome).toEqual(UNAUTHORIZED);
    expect(connected).not.toHaveBeenCalled();
  });

  test('during a later guard refuses', async () => {
    const [entered, gate] = [deferred(), deferred()];
    const guard = () => (entered.resolve(), gate.promise);
    const { db, knock, io } = await startBoards({ definition: { guard } });
    const outcome = outcomeOf(knock('ann'));
    await entered.promise;
    db.removed.add('1/ann');
    await recheck(io, 'ann');
    gate.resolve();
    expect(await outcome).toEqual(UNAUTHORIZED);
  });

  test('refuses for now if the second look fails', async () => {
    const { db, knock, io } = await startBoards();
    const [first, second] = [db.hold('allow'), db.hold('allow')];
    const outcome = outcomeOf(knock('ann'));
    await first.entered;
    await recheck(io, 'ann');
    first.release();
    await second.entered;
    second.fail(new Error('down'));
    expect(await outcome).toEqual(UNAVAILABLE);
  });

  test('rechecks without end do not keep a member out', async () => {
    const { io, setup, connect } = await startDriver();
    const allow = async () => (void recheck(io), await new Promise(setImmediate), true);
    setup('/a', { extends: [authorized({ allow })], methods: { ping: () => 'pong' } });
    expect(await (await connect('/a')).emitWithAck('ping')).toBe('pong');
  });
});

describe('a removed member who returns', () => {
  test.each([true, false])(
    'with recovery gets no missed event (skipMiddlewares: %s)',
    async (skipMiddlewares) => {
      const server = { connectionStateRecovery: { skipMiddlewares } };
      const { db, enter, io } = await startBoards({ server });
      const ann = await enter('ann');
      const heard = collect(ann, 'news');
      async function missAndReturn(news, meanwhile = async () => {}) {
        await roundTrip(ann);
        await drop(io, ann);
        io.of('/boards/1').emit('news', news);
        const slow = db.hold('allow');
        const outcome = outcomeOf(ann.connect());
        await slow.entered;
        await meanwhile();
        slow.release();
        return outcome;
      }
      expect([await missAndReturn('open'), ann.recovered]).toEqual(['admitted', true]);
      const remove = () => (db.removed.add('1/ann'), recheck(io, 'ann'));
      expect(await missAndReturn('secret', remove)).toEqual(UNAUTHORIZED);
      expect(await outcomeOf(ann.connect())).toEqual(UNAUTHORIZED);
      expect([heard, ann.receiveBuffer]).toEqual([['open'], []]);
    },
  );

  test('with a retried call and a resumable stream gets no stored answer and no item', async () => {
    const gate = deferred();
    const handler = jest.fn(async function* () {
      yield 1;
      yield gate.promise;
    });
    const { db, enter, io } = await startBoards({
      definition: { methods: { slow: () => gate.promise, items: { cursor: (n) => n, handler } } },
      driver: { receipts: true },
    });
    const ann = await enter('ann');
    ann.io.reconnection(true).reconnectionDelay(5);
    const client = clientOf(ann, { retry: true });
    const [call, stream] = [client.methods.slow().catch((e) => e), reading(client.streams.items())];
    await stream.has(1);
    await client.methods.ping();
    const packets = collect(ann.io, 'packet');
    db.removed.add('1/ann');
    await drop(io, ann);
    gate.resolve('secret');
    expect([await call, await stream.ended]).toEqual([expect.any(Error), expect.any(Error)]);
    expect([client.status, stream.items, handler.mock.calls.length]).toEqual(['refused', [1], 1]);
    expect(JSON.stringify(packets)).not.toContain('secret');
  });
});

describe('slow and failing checks', () => {
  test('a slow yes after a later no leaves the member out', async () => {
    const { db, enter, io } = await startBoards({ interval: 200 });
    const ann = await enter('ann');
    const slow = db.hold('allow');
    await slow.entered;
    db.removed.add('1/ann');
    void recheck(io, 'ann');
    expect(await farewellOf(ann)).toEqual(REVOKED);
    slow.release();
    expect(await outcomeOf(ann.connect())).toEqual(UNAUTHORIZED);
  });

  test('a slow no after a later yes leaves the member in', async () => {
    const { db, enter, io } = await startBoards({ interval: 200 });
    const ann = await enter('ann');
    const slow = db.hold('allow');
    db.removed.add('1/ann');
    await slow.entered;
    db.removed.clear();
    await recheck(io, 'ann');
    slow.release();
    await roundTrip(ann);
    expect(await ann.emitWithAck('ping')).toBe('pong');
  });

  test('a no that comes late, with no later verdict, counts', async () => {
    const { db, enter } = await startBoards({ interval: 400 });
    const ann = await enter('ann');
    const [slow, retry] = [db.hold('allow'), db.hold('allow')];
    db.removed.add('1/ann');
    await retry.entered;
    slow.release();
    expect(await farewellOf(ann)).toEqual(REVOKED);
  });

  test('a recheck during a check has a check of its own, after that one', async () => {
    const { db, enter, io } = await startBoards();
    const ann = await enter('ann');
    const slow = db.hold('allow');
    void recheck(io, 'ann');
    await slow.entered;
    db.removed.add('1/ann');
    const done = recheck(io, 'ann');
    await roundTrip(ann);
    expect(db.allow.seen).toHaveLength(2);
    const farewell = farewellOf(ann);
    slow.release();
    await done;
    expect(await farewell).toEqual(REVOKED);
  });

  test('in a short outage members stay, a removal is not forgotten, and new ones get in after it', async () => {
    const { db, enter, knock, io, errors } = await startBoards();
    const [ann, bob] = [await enter('ann'), await enter('bob')];
    db.isDown = true;
    db.removed.add('1/bob');
    await recheck(io);
    expect(errors).toMatchObject([{ event: 'allow' }]);
    const cy = clientOf(knock('cy'));
    expect(await outcomeOf(cy.socket)).toEqual(UNAVAILABLE);
    expect([cy.status, await ann.emitWithAck('ping')]).toEqual(['connecting', 'pong']);
    db.isDown = false;
    expect(await farewellOf(bob)).toEqual(REVOKED);
    expect([await cy.methods.ping(), await ann.emitWithAck('ping')]).toEqual(['pong', 'pong']);
  });

  test('queries do not pile up in a database that is too busy to answer', async () => {
    const timers = require('../../../lib/helpers/timers');
    const { idleAfter } = timers;
    const { setup, connect, io } = await startDriver();
    const allow = jest.fn((): any => new Promise(() => {})).mockReturnValueOnce(true);
    setup('/a', authorized({ allow }));
    const farewell = farewellOf(await connect('/a'));
    jest.spyOn(timers, 'idleAfter').mockImplementation((ms: any, run) => idleAfter(ms / 100, run));
    await recheck(io);
    expect(await farewell).toEqual(['transport close']);
    // The guard, the recheck, and a few more in the interval until it gives up.
    expect(allow.mock.calls.length).toBeGreaterThan(2);
    expect(allow.mock.calls.length).toBeLessThanOrEqual(6);
  });

  test('failures that verdicts interrupt never add up to a reconnect', async () => {
    const { setup, connect } = await startDriver();
    const asked = recorder();
    const allow = () => {
      asked.push(0);
      return asked.seen.length % 2 === 1 || Promise.reject(new Error('down'));
    };
    setup('/a', authorized({ allow, interval: 200 }));
    const socket = await connect('/a');
    await asked.until(({ length }) => length >= 7);
    expect(await roundTrip(socket)).toMatchObject({ error: { code: 'NOT_FOUND' } });
  });

  test.each([
    ['throws', () => Promise.reject(new Error('down'))],
    ['hangs', () => new Promise(() => {})],
  ])('an allow that %s for a further interval makes the client reconnect', async (_, broken) => {
    const { setup, client } = await startDriver();
    let answer: any = () => true;
    const allow = jest.fn(() => answer());
    setup('/a', {
      extends: [authorized({ allow, interval: 200 })],
      methods: { ping: () => 'pong' },
    });
    const socket = await client({ reconnection: true, reconnectionDelay: 5 }).connect('/a');
    const typed = clientOf(socket);
    answer = broken;
    expect(await farewellOf(socket)).toEqual(['transport close']);
    expect(allow.mock.calls.length).toBeGreaterThan(2);
    expect(allow.mock.calls.length).toBeLessThan(25);
    expect(typed.status).toBe('reconnecting');
    answer = () => true;
    await next(socket, 'connect');
    expect(await typed.methods.ping()).toBe('pong');
  });
});

describe('a verify that needs the database', () => {
  const failures = [
    ['throws', () => Promise.reject(new Error('down')), 'INTERNAL'],
    ['hangs', () => new Promise(() => {}), 'TIMEOUT'],
  ] as const;

  test.each(failures)(
    'and %s refuses for now, but only beside authorized',
    async (_, verify, code) => {
      const driver = { limits: { connectTimeout: 100 } };
      const { setup, open, knock, errors } = await startBoards({ verify, driver });
      setup('/account', authenticated({ verify } as any));
      expect(await outcomeOf(knock('ann'))).toEqual(UNAVAILABLE);
      expect(errors).toHaveLength(1);
      expect(await outcomeOf(open('/account'))).toEqual({ code, message: expect.any(String) });
    },
  );

  test('still refuses for good with a ControllerError', async () => {
    const verify = () => Promise.reject(new ControllerError('BANNED', 'No'));
    const { knock } = await startBoards({ verify });
    expect(await outcomeOf(knock('ann'))).toEqual({ code: 'BANNED', message: 'No' });
  });

  test('lets a member who was made to reconnect back in, after a long outage', async () => {
    const db = database();
    const { client } = await startBoards({ db, verify: db.findSession, interval: 200 });
    const { connect } = client({ reconnection: true, reconnectionDelay: 5 });
    const ann = clientOf(await connect('/boards/1', { auth: { id: 'ann' } }));
    db.isDown = true;
    expect(await outcomeOf(ann.socket)).toEqual(UNAVAILABLE);
    db.isDown = false;
    expect(await ann.methods.ping()).toBe('pong');
  });

  test('and hangs does not keep allow from removing a member', async () => {
    let verify = (auth): any => ({ user: auth });
    const { db, enter } = await startBoards({ verify: (auth) => verify(auth), interval: 200 });
    const ann = await enter('ann');
    verify = () => new Promise(() => {});
    db.removed.add('1/ann');
    expect(await farewellOf(ann)).toEqual(REVOKED);
  });
});

test('a controller without authorized has no timer, and one with it none after the socket', async () => {
  const { setup, connect, io } = await startDriver();
  const signedIn = authenticated({ verify: () => ({ user: { id: 1 } }) });
  setup('/plain', signedIn);
  setup('/checked', signedIn, authorized({ allow: () => true }));
  const running = new Set();
  const timers = require('../../../lib/helpers/timers');
  const { idleAfter } = timers;
  jest.spyOn(timers, 'idleAfter').mockImplementation((...args) => {
    const timer = idleAfter(...args);
    running.add(timer);
    return timer;
  });
  const count = () => [...running].filter((timer: any) => !timer._destroyed).length;
  await connect('/plain');
  await recheck(io);
  expect(count()).toBe(0);
  const socket = await connect('/checked');
  expect(count()).toBe(1);
  await drop(io, socket);
  expect(count()).toBe(0);
});
