import { ControllerError } from 'socket.io-driver';
import { authenticated, authorized, recheck } from 'socket.io-driver/realtime';
import { deferred, next, roundTrip } from '../../support/loopback';
import { network } from '../../support/network';
import { startDriver } from '../../support/serve';
import { clientOf, recorder, stopClock } from '../support';
import {
  database,
  EXPIRED,
  farewellOf,
  outcomeOf,
  REVOKED,
  startBoards,
  UNAUTHORIZED,
} from './support';

const HOUR = 3_600_000;

async function startTwo(options = {}) {
  const { addNode, link } = network();
  const db = database();
  const start = () => startBoards({ db, verify: db.findSession, start: addNode, ...options });
  return { here: await start(), there: await start(), db, link, addNode };
}

/** A controller on `/a` that has `authenticated` alone. */
async function startAccount(verify, server = {}) {
  const node = await startDriver({}, server);
  const methods = {
    me(this: any) {
      return this.data.user;
    },
  };
  node.setup('/a', { extends: [authenticated({ verify })], methods });
  return node;
}

describe('targets', () => {
  test.each([
    ['io', ({ io }) => io, 3],
    ["a pattern's namespace", ({ boards }) => boards.namespace, 3],
    ['one board', ({ boards }) => boards.of('/boards/7').namespace, 2],
    ['another spelling of it', ({ io }) => io.of('/boards/%37'), 2],
    ['the main namespace', ({ io }) => io.sockets, 0],
  ])('%s reaches its sockets on another node', async (_, targetOf, count) => {
    const { here, there, db } = await startTwo();
    const sockets = await Promise.all(['7', '%37', '8'].map((it) => there.enter('ann', it)));
    await there.enter('bob', '7');
    db.allow.seen.length = 0;
    await recheck(targetOf(here), 'ann');
    await Promise.all(sockets.map(roundTrip));
    expect(db.allow.seen).toEqual(Array(count).fill('ann'));
  });

  test.each(['ann', undefined])(
    "a pattern's namespace spares other controllers: user %j",
    async (userId) => {
      const { here, there, db } = await startTwo();
      const signedIn = authenticated({ verify: db.findSession });
      const sockets = [await there.enter('ann')];
      for (const name of ['/account', '/desks/:id']) {
        there.setup(name, signedIn);
        sockets.push(await there.connect(name.replace(':id', '1'), { auth: { id: 'ann' } }));
      }
      db.verify.seen.length = db.allow.seen.length = 0;
      await recheck(here.boards.namespace, userId);
      await Promise.all(sockets.map(roundTrip));
      expect([db.verify.seen, db.allow.seen]).toEqual([['ann'], ['ann']]);
    },
  );

  test("a pattern's reaches a namespace that is named like another pattern's parent", async () => {
    const { setup, connect } = await startDriver();
    const allow = jest.fn(() => true);
    const { name } = setup('/boards/:id', {}).namespace;
    const teams = setup('/:team', authorized({ allow }));
    await connect(name);
    await recheck(teams.namespace);
    expect(allow).toHaveBeenCalledTimes(2);
  });

  test("a name like a pattern's parent's reaches its other spelling, and the reverse", async () => {
    const { here, there } = await startTwo();
    const asked = recorder();
    const definition = authorized({ allow: ({ nsp }) => (asked.push(nsp.name), true) });
    const [teams] = [here, there].map(({ setup }) => setup('/:team', definition));
    for (const { boards } of [here, there]) {
      const { name } = boards.namespace;
      const spellings = [name, name.replace('_', '%5F')];
      const sockets = await Promise.all([...spellings, '/other'].map((it) => there.connect(it)));
      for (const spelling of spellings) {
        asked.seen.length = 0;
        await recheck(teams.of(spelling).namespace);
        await Promise.all(sockets.map(roundTrip));
        expect(asked.seen.sort()).toEqual([...spellings].sort());
      }
    }
  });

  test('a job with no controllers can send it', async () => {
    const { there, db, addNode } = await startTwo();
    const farewell = farewellOf(await there.enter('ann', '%37'));
    db.removed.add('7/ann');
    await recheck((await addNode()).io.of('/boards/7'), 'ann');
    expect(await farewell).toEqual(REVOKED);
  });

  test('a number and its digits are one user, and no id stands for others', async () => {
    const { db, enter, io } = await startBoards();
    for (const id of [0, '*', '?', 'bob']) await enter(id as any);
    db.allow.seen.length = 0;
    for (const id of ['0', 0, '*', '?', '']) await recheck(io, id);
    expect(db.allow.seen).toEqual([0, 0, '*', '?']);
  });

  test("finds a user that the application's own later guard has set", async () => {
    const { io, setup, connect } = await startDriver();
    const asked: string[] = [];
    setup('/a', {
      extends: [authorized({ allow: ({ handshake }) => !!asked.push(handshake.auth.id) })],
      guard: ({ handshake }) => ({ user: handshake.auth }),
    });
    for (const id of ['ann', 'bob', undefined]) await connect('/a', { auth: { id } });
    asked.length = 0;
    await recheck(io, 'ann');
    expect(asked).toEqual(['ann']);
  });

  test.each([
    [() => recheck(undefined as any), 'must be io or a namespace'],
    [() => recheck('/boards/1' as any), 'but is a string'],
    [(io) => recheck(io, { id: 1 } as any), 'must be a string or a number, but is an object'],
    [(io) => recheck(io, null as any), 'but is null'],
  ])('bad arguments throw: %#', async (call, message) => {
    const { io } = await startDriver();
    expect(() => call(io)).toThrow(message);
  });
});

describe('a deleted session', () => {
  test("ends all of that user's tabs, on every node", async () => {
    const { here, there, db } = await startTwo();
    there.setup('/account', authenticated({ verify: db.findSession }));
    const tabs = [
      await here.enter('ann'),
      await there.enter('ann', '2'),
      await there.connect('/account', { auth: { id: 'ann' } }),
    ];
    const others = [await there.enter('bob'), await there.enter('ann', '1', { token: 'phone' })];
    const farewells = tabs.map(farewellOf);
    db.deletedSessions.add('ann');
    db.verify.seen.length = 0;
    await recheck(here.io, 'ann');
    expect(await Promise.all(farewells)).toEqual([EXPIRED, EXPIRED, EXPIRED]);
    await Promise.all(others.map(roundTrip));
    expect(db.verify.seen).toEqual(['ann', 'ann', 'ann', 'ann']);
  });

  test('leaves the typed client refused after one more try', async () => {
    const db = database();
    const { connect, io } = await startAccount(db.findSession);
    const client = clientOf(await connect('/a', { auth: (give) => give({ id: 'ann' }) }));
    db.deletedSessions.add('ann');
    void recheck(io, 'ann');
    await next(client.socket, 'connect_error');
    expect([client.status, db.verify.seen.length]).toEqual(['refused', 3]);
  });

  test('refuses a socket whose verify was running, and nobody else is asked twice', async () => {
    const db = database();
    const { open, io } = await startAccount(db.findSession);
    const slow = [db.hold('verify'), db.hold('verify')];
    const outcomes = ['ann', 'bob'].map((id) => outcomeOf(open('/a', { auth: { id } })));
    await slow[1].entered;
    db.deletedSessions.add('ann');
    await recheck(io, 'ann');
    for (const { release } of slow) release();
    expect(await Promise.all(outcomes)).toEqual([UNAUTHORIZED, 'admitted']);
    expect(db.verify.seen.sort()).toEqual(['ann', 'ann', 'bob']);
  });
});

describe('a message that is lost between nodes', () => {
  test.each([
    ['a removal', (db) => db.removed.add('7/ann'), REVOKED],
    ['a deleted session', (db) => db.deletedSessions.add('ann'), EXPIRED],
  ])('delays %s only until the next check', async (_, takeAway, expected) => {
    const { here, there, db, link } = await startTwo({ interval: 200 });
    const farewell = farewellOf(await there.enter('ann', '%37'));
    link.isCut = true;
    takeAway(db);
    await recheck(here.io, 'ann');
    expect(await farewell).toEqual(expected);
  });

  test('and a database that is down with it, delay it only until that is back', async () => {
    const { here, there, db, link } = await startTwo({ interval: 600 });
    const [ann, bob] = [await there.enter('ann'), await there.enter('bob')];
    db.isDown = link.isCut = true;
    db.removed.add('1/ann');
    await recheck(here.io, 'ann');
    await there.reported();
    db.isDown = false;
    expect(await farewellOf(ann)).toEqual(REVOKED);
    expect(await bob.emitWithAck('ping')).toBe('pong');
  });
});

describe('verify at a recheck', () => {
  test('replaces data.user before allow reads it', async () => {
    const { io, setup, connect } = await startDriver();
    let role = 'admin';
    setup(
      '/a',
      authenticated({ verify: () => ({ user: { id: 1, role } }) }),
      authorized({ allow: ({ data }) => data.user.role === 'admin' }),
    );
    const farewell = farewellOf(await connect('/a'));
    role = 'guest';
    await recheck(io, 1);
    expect(await farewell).toEqual(REVOKED);
  });

  test.each([
    ['another user', () => ({ user: { id: 2 } })],
    ['a time that is past', () => ({ user: { id: 1 }, expiresAt: Date.now() - 1 })],
    ['a ControllerError', () => Promise.reject(new ControllerError('BANNED', 'No'))],
  ])('%s counts as an expiry', async (_, later) => {
    const verify = jest.fn(later as any).mockReturnValueOnce({ user: { id: 1 } });
    const { connect, io } = await startAccount(verify);
    const farewell = farewellOf(await connect('/a'));
    await recheck(io);
    expect(await farewell).toEqual(EXPIRED);
  });

  test.each([new Error('down'), new ControllerError('DOWN', 'Later', { retryAfter: 5 })])(
    'a failure is no refusal, and does not keep allow from being asked: %#',
    async (error) => {
      let verify = (auth): any => ({ user: auth });
      const { db, enter, io, errors } = await startBoards({ verify: (auth) => verify(auth) });
      const [ann, bob] = [await enter('ann'), await enter('bob')];
      const farewell = farewellOf(ann);
      verify = () => Promise.reject(error);
      db.removed.add('1/ann');
      await recheck(io);
      expect([await farewell, await bob.emitWithAck('ping')]).toEqual([REVOKED, 'pong']);
      expect(errors).toMatchObject([{ error, event: 'verify' }]);
    },
  );

  test.each([
    ['bring the expiry forward', undefined, 100],
    ['not put it off', 100, HOUR],
  ])('can %s', async (_, first, second) => {
    const setClock = stopClock();
    const lives = [first, second];
    const { connect, io } = await startAccount(() => {
      const life = lives.shift();
      return { user: { id: 1 }, expiresAt: life && Date.now() + life };
    });
    const farewell = farewellOf(await connect('/a'));
    await recheck(io);
    setClock(100);
    expect([(await farewell).slice(-2), lives]).toEqual([EXPIRED, []]);
  });
});

describe('a renewal', () => {
  /** A socket with the token "old", which has been asked for a new one. */
  async function startRenewing(server = {}) {
    const db = database();
    const node = await startAccount(db.findSession, { pingTimeout: 100 * HOUR, ...server });
    const timers = jest.spyOn(globalThis, 'setTimeout');
    const expiresAt = Date.now() + HOUR;
    const socket = await node.connect('/a', { auth: { id: 'ann', token: 'old', expiresAt } });
    const [fire] = timers.mock.calls.findLast(([, delay]) => delay === 600_000)!;
    const broadcast = jest.spyOn(node.io.of('/a').adapter, 'broadcast');
    jest.spyOn(Date, 'now').mockReturnValue(expiresAt - 30_000);
    fire();
    const answer = await next(socket, 'auth:renew');
    return { ...node, db, socket, broadcast, renew: () => answer({ id: 'ann', token: 'new' }) };
  }

  test('and the expiry pass no adapter, which would store them for recovery', async () => {
    const { db, io, socket, broadcast } = await startRenewing({ connectionStateRecovery: {} });
    db.deletedSessions.add('old');
    void recheck(io);
    expect(await farewellOf(socket)).toEqual(EXPIRED);
    expect(broadcast).not.toHaveBeenCalled();
  });

  test('gives the credentials that a recheck verifies', async () => {
    const { db, io, socket, renew } = await startRenewing();
    renew();
    await roundTrip(socket);
    db.deletedSessions.add('old');
    await recheck(io);
    expect(await socket.emitWithAck('me')).toEqual({ id: 'ann' });
    db.deletedSessions.add('new');
    void recheck(io);
    expect(await farewellOf(socket)).toEqual(EXPIRED);
  });

  test('outdates a slow refusal of the old credentials', async () => {
    const { db, io, socket, renew } = await startRenewing();
    const slow = db.hold('verify');
    db.deletedSessions.add('old');
    const done = recheck(io);
    await slow.entered;
    renew();
    await roundTrip(socket);
    slow.release();
    await done;
    expect(await socket.emitWithAck('me')).toEqual({ id: 'ann' });
  });

  test('that is slow does not bring back a user that a later check has replaced', async () => {
    const { db, io, socket, renew } = await startRenewing();
    const slow = db.hold('verify');
    renew();
    await slow.entered;
    await recheck(io);
    const { data } = io.of('/a').sockets.get(socket.id)!;
    const [latest, following] = [data.user, db.hold('verify')];
    slow.release();
    await following.entered;
    expect(data.user).toBe(latest);
  });

  test('whose session is deleted while it is verified does not stand', async () => {
    const { db, io, socket, renew } = await startRenewing();
    const slow = db.hold('verify');
    renew();
    await slow.entered;
    db.deletedSessions.add('new');
    await recheck(io);
    slow.release();
    expect(await farewellOf(socket)).toEqual(EXPIRED);
  });
});

test('a thousand rechecks during one check cause one more', async () => {
  const { io, setup, connect } = await startDriver();
  const gate = deferred();
  let [calls, running, most] = [0, 0, 0];
  async function allow() {
    most = Math.max(most, ++running);
    if (calls++) await gate.promise;
    return running-- > 0;
  }
  setup('/a', authorized({ allow }));
  await connect('/a');
  const rechecks: Promise<void>[] = [];
  for (let turn = 0; turn < 1000; turn++) {
    rechecks.push(recheck(io));
    await new Promise(setImmediate);
  }
  gate.resolve(true);
  await Promise.all(rechecks);
  expect({ calls, most }).toEqual({ calls: 3, most: 1 });
});
