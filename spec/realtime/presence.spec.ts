import { watchPresence } from 'socket.io-driver/client';
import { authenticated, presence } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { Lists } from '../../lib/realtime/presence/lists';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { failure, startDriver } from '../support/serve';
import { clientOf, watching } from './support';

const signedIn = authenticated({ verify: ({ id }) => ({ user: { id, secret: 'hidden' } }) });
const tab = (socket) => ({ tab: socket.handshake.auth.tab });

async function start(options: any = {}, definition = {}, serverOptions = {}) {
  const server = await startDriver({}, serverOptions);
  const controller = () => ({
    extends: [signedIn, presence(options)],
    methods: {
      list(this: any, { room }: any) {
        return this.methods._presence(room);
      },
      join(this: any, room) {
        return this.join(room) ?? true;
      },
      leave(this: any, room) {
        return this.leave(room) ?? true;
      },
    },
    ...definition,
  });
  const handle = server.setup('/rooms/:id', controller());
  const enter = async (id, auth = {}, namespace = '/rooms/1') =>
    clientOf(await server.connect(namespace, { auth: { id, ...auth } }));
  return { ...server, handle, enter, controller };
}

async function reconnect({ socket }) {
  socket.io.engine.close();
  if (socket.connected) await next(socket, 'disconnect');
  await next(socket.connect(), 'connect');
}

describe('the list', () => {
  test('has one member for a user, with a meta for each tab, and nothing else of it', async () => {
    const warn = jest.spyOn(console, 'warn');
    const { enter } = await start({ meta: tab });
    const bob = await enter('bob', { tab: 0 });
    const list = watching(bob);
    const tabs = [await enter('ann', { tab: 1 }), await enter('ann', { tab: 2 })];
    await enter('elsewhere', {}, '/rooms/2');
    const expected = [
      { key: 'ann', metas: [{ tab: 1 }, { tab: 2 }] },
      { key: 'bob', metas: [{ tab: 0 }] },
    ];
    expect(await list.until(([first]) => first.metas.length === 2)).toEqual(expected);
    expect(await bob.methods.list({})).toEqual(expected);
    tabs[0].socket.disconnect();
    await list.until(([first]) => first.metas.length === 1);
    expect(list.lists.at(-1)![0]).toEqual({ key: 'ann', metas: [{ tab: 2 }] });
    tabs[1].socket.disconnect();
    await list.is('bob');
    expect(warn).not.toHaveBeenCalled();
  });

  test('is keyed by connectionId where there is no user', async () => {
    const { setup, connect, io } = await startDriver();
    setup('/a', {}, presence());
    const socket = await connect('/a');
    const { connectionId } = io.of('/a').sockets.get(socket.id) as any;
    expect(await watching(clientOf(socket)).is(connectionId)).toEqual([
      { key: connectionId, metas: [{}] },
    ]);
  });

  test.each(['__proto__', 'constructor', '', 7])('takes the key %j like any other', async (id) => {
    const { enter } = await start({ key: (socket) => socket.handshake.auth.key });
    const list = watching(await enter(1, { key: 'zed' }));
    await list.is('zed');
    const other = await enter(2, { key: id });
    await list.is(String(id), 'zed');
    other.socket.disconnect();
    await list.is('zed');
  });

  test("has the socket in the host's connected, not in its disconnected, and is a copy", async () => {
    const [seen, gone] = [[] as any[], deferred()];
    const { enter } = await start(
      {},
      {
        connected(socket) {
          socket.methods._presence()[0].metas[0].spoiled = true;
          seen.push(socket.methods._presence());
        },
        disconnected: (socket) => gone.resolve(socket.methods._presence()),
      },
    );
    (await enter('ann')).socket.disconnect();
    expect([await gone.promise, seen]).toEqual([[], [[{ key: 'ann', metas: [{}] }]]]);
  });

  test('keeps no socket that left during an earlier connected hook', async () => {
    const { setup, connect } = await startDriver();
    const [gate, gone] = [deferred(), deferred()];
    const host = {
      connected: (socket) => (socket.on('disconnect', gate.resolve), gate.promise),
      disconnected: (socket) => gone.resolve(socket.methods._presence()),
    };
    setup('/a', host, presence());
    (await connect('/a')).disconnect();
    expect(await gone.promise).toEqual([]);
  });

  test.each([
    [{ key: () => undefined }, 'a key must be a string or a number, not undefined'],
    [{ meta: async () => ({}) }, 'meta() must return an object, but returned a promise'],
    [{ meta: () => ({ big: 1n }) }, 'BigInt'],
  ])(
    'mistake %# of the application disconnects the socket, and is reported',
    async (options, why) => {
      const { open, reported } = await start(options);
      await next(open('/rooms/1', { auth: { id: 1 } }), 'disconnect');
      expect((await reported())[0].error.message).toContain(why);
    },
  );

  test('reaches a client in a few packets when many join, and no client that does not watch', async () => {
    const { enter } = await start();
    const [watcher, bystander] = [await enter('a'), await enter('b')];
    const [diffs, unasked] = [watcher, bystander].map((it) => collect(it.socket, 'presence:diff'));
    const list = watching(watcher);
    await list.is('a', 'b');
    const began = performance.now();
    await Promise.all(Array.from({ length: 100 }, (_, id) => enter(id)));
    await list.until(({ length }) => length === 102);
    expect(diffs.length).toBeLessThanOrEqual((performance.now() - began) / 90 + 1);
    expect(diffs.flatMap(({ members }) => members)).toHaveLength(100);
    expect(unasked).toEqual([]);
  });

  test.each([
    [{ nodeTimeout: 0 }, '"nodeTimeout" must be a number of milliseconds'],
    [{ input: undefined }, '"input" must be a Standard Schema'],
    [{ room: () => true }, '"room" is not a known key'],
  ])('the options %j throw', (options, message) => {
    expect(() => presence(options as any)).toThrow(message);
  });
});

describe('setPresence', () => {
  test('merges what the schema lets through into the meta', async () => {
    const input = z.object({ typing: z.boolean(), status: z.string() }).partial();
    const { enter } = await start({ input, meta: () => ({ name: 'Ann', status: 'here' }) });
    const ann = await enter('ann');
    const list = watching(ann);
    await ann.methods.setPresence({ typing: true, name: 'Admin' });
    await ann.methods.setPresence({ status: 'away' });
    expect(await list.until(([{ metas }]) => metas[0].status === 'away')).toEqual([
      { key: 'ann', metas: [{ name: 'Ann', status: 'away', typing: true }] },
    ]);
    expect(await ann.socket.emitWithAck('setPresence', { typing: 1 })).toMatchObject(
      failure('INVALID_INPUT'),
    );
  });

  test('refuses too much, at once or bit by bit, and keeps what was there', async () => {
    const { enter } = await start({ input: z.any() }, {}, { maxHttpBufferSize: 2e6 });
    const ann = await enter('ann');
    const set = (changes) => ann.socket.emitWithAck('setPresence', changes);
    const tooMuch = failure('LIMIT_EXCEEDED', { limit: 'presence' });
    expect(await set({ a: 'x'.repeat(2 ** 20) })).toEqual(tooMuch);
    await set({ a: 'x'.repeat(3000) });
    expect(await set({ b: 'x'.repeat(3000) })).toEqual(tooMuch);
    expect(await set('text')).toEqual(failure('INVALID_INPUT'));
    await set(JSON.parse('{ "a": { "__proto__": { "admin": true } }, "__proto__": 1 }'));
    expect(JSON.stringify(await ann.methods.list({}))).toBe('[{"key":"ann","metas":[{"a":{}}]}]');
  });

  test.each([{}, { connectionStateRecovery: {} }])(
    'a change outlasts a reconnect if a connect listener makes it again (%j)',
    async (serverOptions) => {
      const options = { input: z.object({ away: z.boolean() }), meta: tab };
      const { enter } = await start(options, {}, serverOptions);
      const [ann, bob] = [await enter('ann', { tab: 1 }), await enter('bob')];
      const send = () => ann.methods.setPresence({ away: true });
      ann.socket.on('connect', send);
      await send();
      ann.socket.auth.tab = 2;
      await reconnect(ann);
      const [first] = await watching(bob).until(
        ([{ metas }]) => metas[0].tab === 2 && metas[0].away,
      );
      expect(first).toEqual({ key: 'ann', metas: [{ tab: 2, away: true }] });
    },
  );

  test('does not exist without input', async () => {
    const ann = await (await start()).enter('ann');
    await expect(ann.methods.setPresence({})).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });
});

describe('rooms', () => {
  const rooms = (name) => name.startsWith('#');

  test('a list follows joins and leaves, and ends for a watcher that leaves', async () => {
    const { enter, io } = await start({ rooms });
    const [ann, bob] = [await enter('ann'), await enter('bob')];
    await ann.methods.join('#a');
    const [list, all] = [watching(ann, '#a'), watching(ann)];
    await list.is('ann');
    io.of('/rooms/1').in('user:bob').socketsJoin('#a');
    await list.is('ann', 'bob');
    await ann.methods.leave('#a');
    await list.is();
    expect(await bob.methods.list({ room: '#a' })).toEqual([{ key: 'bob', metas: [{}] }]);
    await (await enter('cy')).methods.join('#a');
    (await enter('dee')).socket.emit('nothing', () => {});
    await all.is('ann', 'bob', 'cy', 'dee');
    expect(list.lists.at(-1)).toEqual([]);
    await ann.methods.join('#a');
    await list.is('ann', 'bob', 'cy');
  });

  test('one that the client is not in, or that has no list, is refused until it joins', async () => {
    const { enter } = await start({ rooms });
    const [ann, bob] = [await enter('ann'), await enter('bob')];
    await bob.methods.join('#a');
    const lists = ['#a', 'user:ann', ann.socket.id].map((room) => watching(ann, room));
    const errors = await ann.errors.until(({ length }) => length === 3);
    expect(errors.map(({ code }) => code)).toEqual(Array(3).fill('UNAUTHORIZED'));
    await watching(ann).is('ann', 'bob');
    expect(lists.flatMap((it) => it.lists)).toEqual([]);
    expect(await ann.socket.emitWithAck('presence:watch', {})).toEqual(failure('INVALID_INPUT'));
    await ann.methods.join('#a');
    await lists[0].is('ann', 'bob');
  });

  test('after a reconnect it is empty, with no error, until the socket has joined again', async () => {
    const ann = await (await start({ rooms })).enter('ann');
    await ann.methods.join('#a');
    const list = watching(ann, '#a');
    await list.is('ann');
    await reconnect(ann);
    await list.is();
    await ann.methods.join('#a');
    await list.is('ann');
    expect(ann.errors.seen).toEqual([]);
  });

  test('with its listeners removed, a socket still leaves the list, and sees no room that it left', async () => {
    const { enter, io } = await start({ rooms });
    const [ann, bob] = [await enter('ann'), await enter('bob')];
    await Promise.all([ann, bob].map((it) => it.methods.join('#a')));
    const [list, all] = [watching(ann, '#a'), watching(ann)];
    await Promise.all([list.is('ann', 'bob'), all.is('ann', 'bob')]);
    io.of('/rooms/1').adapter.removeAllListeners();
    io.of('/rooms/1').sockets.get(bob.socket.id)!.removeAllListeners();
    await ann.methods.leave('#a');
    bob.socket.disconnect();
    await all.is('ann');
    await roundTrip(ann.socket);
    expect(list.lists).toHaveLength(1);
  });

  test('a join or a leave does not go through the other rooms of its socket', async () => {
    const { enter, io } = await start({ rooms });
    const { id } = (await enter('ann')).socket;
    const socket: any = io.of('/rooms/1').sockets.get(id);
    const compare = jest.spyOn(Lists.prototype, 'change');
    for (let n = 0; n < 5000; n++) socket.join(`#${n}`);
    for (let n = 0; n < 4999; n++) socket.leave(`#${n}`);
    expect(compare).not.toHaveBeenCalled();
    const counts = () => ['#0', '#4999'].map((room) => socket.methods._presenceCount(room));
    expect(counts()).toEqual([0, 1]);
    socket.disconnect();
    expect(counts()).toEqual([0, 0]);
  });

  test('_presenceCount counts members, not sockets, and makes no list', async () => {
    const { enter, io } = await start({ rooms });
    const clients = [await enter('ann'), await enter('ann'), await enter('bob')];
    await clients[0].methods.join('#a');
    const { methods }: any = io.of('/rooms/1').sockets.get(clients[0].socket.id);
    const makeList = jest.spyOn(Lists.prototype, 'members');
    expect([undefined, '#a', '#b'].map((it) => methods._presenceCount(it))).toEqual([2, 1, 0]);
    expect(makeList).not.toHaveBeenCalled();
  });

  test('a rooms option that throws is reported, and the join goes through', async () => {
    const { enter, errors } = await start({ rooms: (name) => name === 'bad' && JSON.parse('') });
    expect(await (await enter('ann')).methods.join('bad')).toBe(true);
    expect(errors).toMatchObject([{ event: 'rooms' }]);
  });
});

describe('watchPresence', () => {
  test('a second watcher has the list at once, and each stops by itself', async () => {
    const { enter } = await start();
    const ann = await enter('ann');
    const first = watching(ann);
    await first.is('ann');
    const other = clientOf(ann.socket);
    const [second, third] = [watching(ann), watching(other)];
    expect(second.lists).toEqual([[{ key: 'ann', metas: [{}] }]]);
    first.stop();
    other.dispose();
    const bob = await enter('bob');
    await second.is('ann', 'bob');
    expect([first.lists.length, third.lists.length]).toEqual([1, 1]);

    second.stop();
    await roundTrip(ann.socket);
    expect(ann.socket.listeners('presence:diff')).toEqual([]);
    const diffs = collect(ann.socket, 'presence:diff');
    await enter('cy');
    await watching(bob).is('ann', 'bob', 'cy');
    await roundTrip(ann.socket);
    expect(diffs).toEqual([]);
  });

  test.each([{}, { connectionStateRecovery: {} }])(
    'is right after a reconnect, with %j',
    async (options) => {
      const { enter, open } = await start({}, {}, options);
      const ann = clientOf(open('/rooms/1', { auth: { id: 'ann' } }));
      const list = watching(ann);
      const [bob, cy] = [await enter('bob'), await enter('cy')];
      await list.is('ann', 'bob', 'cy');
      ann.socket.io.engine.close();
      bob.socket.disconnect();
      await watching(cy).is('cy');
      ann.socket.connect();
      expect(await list.is('ann', 'cy')).toEqual([
        { key: 'ann', metas: [{}] },
        { key: 'cy', metas: [{}] },
      ]);
      expect(!!ann.socket.recovered).toBe('connectionStateRecovery' in options);
      await enter('dee');
      await list.is('ann', 'cy', 'dee');
    },
  );

  test('a listener that throws is reported, and the others go on', async () => {
    const ann = await (await start()).enter('ann');
    watchPresence(ann, () => JSON.parse(''));
    await watching(ann).is('ann');
    expect(ann.errors.seen).toHaveLength(1);
  });

  test.each([{}, { ackTimeout: 20_000 }])(
    'fails clearly without the mixin, with %j',
    async (options) => {
      const { setup, connect } = await startDriver();
      setup('/a', {});
      const client = clientOf(await connect('/a', options));
      watching(client);
      expect(await client.errors.until(({ length }) => length)).toMatchObject([
        { code: 'NOT_FOUND' },
      ]);
      expect(() => watchPresence(client.socket, () => {})).toThrow('takes a client');
    },
  );
});

test('a watch that meets a shutdown is no error', async () => {
  const running = deferred();
  const { enter, setup } = await start({}, { methods: { slow: () => running.promise } });
  const client = await enter('ann');
  const slow = client.methods.slow();
  await roundTrip(client.socket);
  const closing = setup.close();
  watching(client);
  await roundTrip(client.socket);
  running.resolve();
  await Promise.all([slow, closing]);
  expect(client.errors.seen).toEqual([]);
});

test('a recovered socket leaves no ghost of one whose listeners were removed', async () => {
  const firstHook = deferred();
  const connected = (socket) =>
    socket.recovered ? undefined : (socket.removeAllListeners(), firstHook.promise);
  const { enter } = await start({}, { connected }, { connectionStateRecovery: {} });
  const client = await enter('ann');
  const { socket } = client;
  while (!socket._lastOffset) await next(socket, '$rpc');
  const gone = next(socket, 'disconnect');
  socket.io.engine.close();
  await gone;
  await next(socket.connect(), 'connect');
  expect(socket.recovered).toBe(true);
  firstHook.resolve();
  expect(await client.methods.list({})).toEqual([{ key: 'ann', metas: [{}] }]);
});
