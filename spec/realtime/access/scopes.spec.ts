import { ControllerError } from 'socket.io-driver';
import { liveStore } from 'socket.io-driver/client';
import { feed, live, recheck, wake } from 'socket.io-driver/realtime';
import { afterTest, collect, deferred } from '../../support/loopback';
import { network } from '../../support/network';
import { startDriver } from '../../support/serve';
import { clientOf, reading, recorder } from '../support';
import { farewellOf, REVOKED, startBoards } from './support';

/** A live value and a feed whose scope is the user's role. A user without a role is refused. */
function views() {
  const roles = { ann: 'admin', bob: 'admin' };
  const texts = { admin: ['secret'], guest: ['public'] };
  const scope = jest.fn(async ({ data }): Promise<string> => {
    if (!roles[data.user.id]) throw new ControllerError('FORBIDDEN', 'No role');
    return roles[data.user.id];
  });
  const methods = {
    view: live({ scope, read: (query) => texts[query.scope] }),
    rows: feed({
      scope,
      read: ({ after = 0, scope }) =>
        texts[scope].map((text, n) => ({ id: n + 1, text })).slice(after),
      cursor: ({ id }: any) => id,
    }),
  };
  return { roles, texts, scope, methods };
}

function showing(socket) {
  const states = recorder();
  const client = clientOf(socket);
  const store: any = liveStore(client, 'view' as never, ...([] as never));
  afterTest(store.subscribe(states.push));
  const until = (holds) => states.until(() => holds(store.get())).then(() => store.get());
  const shows = (...texts) => until(({ data }) => String(data) === String(texts));
  return { client, until, shows };
}

test('a changed role moves a live value on another node, and nothing more of the old view is sent', async () => {
  const { roles, texts, methods } = views();
  const { addNode } = network();
  const start = () => startBoards({ definition: { methods }, start: addNode });
  const [here, there] = [await start(), await start()];
  const [ann, bob] = [showing(await there.enter('ann', '%31')), showing(await there.enter('bob'))];
  await Promise.all([ann.shows('secret'), bob.shows('secret')]);
  const packets = collect(ann.client.socket.io, 'packet');
  const { namespace } = here.boards.of('/boards/1');
  roles.ann = 'guest';
  await recheck(namespace, 'ann');
  await ann.shows('public');
  texts.admin.push('new secret');
  texts.guest.push('news');
  await wake(namespace, 'view');
  await Promise.all([ann.shows('public', 'news'), bob.shows('secret', 'new secret')]);
  expect(JSON.stringify(packets)).not.toContain('secret');
});

test('a read of the old view that was under way is not sent', async () => {
  const [entered, gate] = [deferred(), deferred()];
  let [role, isSlow] = ['admin', false];
  const read = ({ scope }) => {
    if (scope === 'guest') return 'public';
    return isSlow ? (entered.resolve(), gate.promise) : 'first';
  };
  const methods = { view: live({ scope: () => role, read }) };
  const { io, enter, boards } = await startBoards({ definition: { methods } });
  const [ann, bob] = [showing(await enter('ann')), showing(await enter('bob'))];
  await Promise.all([ann.shows('first'), bob.shows('first')]);
  isSlow = true;
  const packets = collect(ann.client.socket.io, 'packet');
  void wake(boards.namespace, 'view');
  await entered.promise;
  role = 'guest';
  await recheck(io, 'ann');
  gate.resolve('secret');
  await Promise.all([ann.shows('public'), bob.shows('secret')]);
  await ann.client.methods.ping();
  expect(JSON.stringify(packets)).not.toContain('secret');
});

test('a feed moves too', async () => {
  const { roles, texts, methods } = views();
  const { io, enter, boards } = await startBoards({ definition: { methods } });
  const rows = reading(clientOf(await enter('ann')).streams.rows());
  await rows.has(1);
  roles.ann = 'guest';
  await recheck(io, 'ann');
  texts.admin.push('new secret');
  texts.guest.push('news');
  await wake(boards.namespace, 'rows');
  await rows.has(2);
  expect(rows.items.map(({ text }) => text)).not.toContain('new secret');
  expect(rows.items.at(-1).text).toBe('news');
});

test('the interval runs the scopes, and one that throws ends only its subscription', async () => {
  const { roles, methods } = views();
  const { enter } = await startBoards({ definition: { methods }, interval: 200 });
  const ann = showing(await enter('ann'));
  await ann.shows('secret');
  roles.ann = 'guest';
  await ann.shows('public');
  roles.ann = '';
  expect((await ann.until(({ status }) => status === 'error')).error.code).toBe('FORBIDDEN');
  expect(await ann.client.methods.ping()).toBe('pong');
});

test('while the database is down no subscription ends, and the change is found afterwards', async () => {
  const { roles, scope, methods } = views();
  const { io, db, enter } = await startBoards({ definition: { methods } });
  const ann = showing(await enter('ann'));
  await ann.shows('secret');
  db.isDown = true;
  scope.mockRejectedValueOnce(new Error('The database is down'));
  roles.ann = 'guest';
  await recheck(io, 'ann');
  expect(scope).toHaveBeenCalledTimes(2);
  db.isDown = false;
  expect((await ann.shows('public')).status).toBe('live');
});

test('while only the sessions are down, a scope still moves and still refuses', async () => {
  const { roles, methods } = views();
  let verify = (auth): any => ({ user: auth });
  const { io, enter } = await startBoards({
    definition: { methods },
    verify: (auth) => verify(auth),
  });
  const ann = showing(await enter('ann'));
  await ann.shows('secret');
  verify = () => Promise.reject(new Error('down'));
  roles.ann = 'guest';
  await recheck(io, 'ann');
  await ann.shows('public');
  roles.ann = '';
  await recheck(io, 'ann');
  expect((await ann.until(({ status }) => status === 'error')).error.code).toBe('FORBIDDEN');
});

test('while only allow hangs, a scope still moves', async () => {
  const { roles, scope, methods } = views();
  const { io, db, enter } = await startBoards({ definition: { methods } });
  const ann = showing(await enter('ann'));
  await ann.shows('secret');
  db.hold('allow');
  roles.ann = 'guest';
  const timers = jest.spyOn(globalThis, 'setTimeout');
  void recheck(io, 'ann');
  await db.allow.until((seen) => seen.length === 2);
  const [losePatience] = timers.mock.calls.findLast(([, delay]) => delay === 3000)!;
  losePatience();
  await ann.client.methods.ping();
  expect(scope).toHaveBeenCalledTimes(2);
  await ann.shows('public');
});

test('a controller with neither mixin has its scopes run at a recheck of that user', async () => {
  const { roles, scope, methods } = views();
  const { io, setup, connect } = await startDriver();
  setup('/a', { guard: ({ handshake }) => ({ user: handshake.auth }), methods });
  const enter = async (id) => showing(await connect('/a', { auth: { id } }));
  const [ann, bob] = [await enter('ann'), await enter('bob')];
  await Promise.all([ann.shows('secret'), bob.shows('secret')]);
  roles.ann = 'guest';
  await recheck(io, 'ann');
  await ann.shows('public');
  expect(scope).toHaveBeenCalledTimes(3);
});

test('a guard that reads a live value leaves the checks of access running', async () => {
  const { methods } = views();
  const guard = async (socket) => ({ first: await socket.methods.view() });
  const { io, db, enter } = await startBoards({ definition: { methods, guard } });
  const farewell = farewellOf(await enter('ann'));
  db.removed.add('1/ann');
  await recheck(io, 'ann');
  expect(await farewell).toEqual(REVOKED);
});
