import { driver } from 'socket.io-driver';
import { collect, deferred, roundTrip } from '../support/loopback';
import { INTERNAL, startDriver } from '../support/serve';

const notifications = {
  methods: { _shout: (text) => `${text}!` },
  emitters: {
    notify(text) {
      this.emit('message', this.methods._shout(text));
    },
    others(text) {
      this.broadcast.emit('message', text);
    },
    room(room, text) {
      this.to(room).emit('message', text);
    },
    flagged(text) {
      this.compress(false).timeout(1000).broadcast.except('vip').emit('message', text);
    },
    join() {
      this.join('vip');
    },
    describe() {
      return [this.connected, this.nsp.name, this.connectionId, this.handshake.address];
    },
    ask() {
      return this.emitWithAck('question').catch((error) => error.code);
    },
  },
};
const relay = {
  methods: {
    async via(name, emitter, ...args) {
      return (await this.as(name)[emitter](...args.slice(0, -1))) ?? null;
    },
    keys(name) {
      return Object.keys(this.as(name));
    },
    id() {
      return this.connectionId;
    },
  },
};

async function start() {
  const server = await startDriver();
  server.setup('/a', relay);
  const handle = server.setup('/b', notifications, { methods: relay.methods });
  return { ...server, handle };
}

test("binds the other controller's emitters, and nothing else, to the same client", async () => {
  const { client, connect, setup, handle } = await start();
  setup('/c', {
    methods: {
      go() {
        this.as(handle).notify('handle');
        return 1;
      },
    },
  });
  const me = client();
  const [a, b, c, other] = await Promise.all([
    me.connect('/a'),
    me.connect('/b'),
    me.connect('/c'),
    connect('/b'),
  ]);
  const [mine, theirs] = [collect(b, 'message'), collect(other, 'message')];
  await a.emitWithAck('via', '/b', 'notify', 'slash');
  await a.emitWithAck('via', 'b', 'notify', 'bare');
  await a.emitWithAck('via', '/b', 'others', 'news');
  await c.emitWithAck('go');
  await roundTrip(other);
  expect(mine).toEqual(['slash!', 'bare!', 'handle!']);
  expect(theirs).toEqual(['news']);
  expect(await a.emitWithAck('keys', '/b')).toEqual(Object.keys(notifications.emitters));
});

test.each(['never joined', 'has left', 'is still being guarded'])(
  'where the caller %s, broadcasts reach the members and the caller gets nothing',
  async (state) => {
    const { client, connect, setup, io } = await start();
    setup('/b', { guard: (it) => it.handshake.auth.wait && new Promise(() => {}) });
    const me = client();
    const [a, member, vip] = await Promise.all([me.connect('/a'), connect('/b'), connect('/b')]);
    if (state === 'has left') (await me.connect('/b')).disconnect();
    if (state === 'is still being guarded') me.open('/b', { auth: { wait: true } });
    await vip.emitWithAck('via', '/b', 'join');
    const packets = collect(me.manager, 'packet');
    const heard = [collect(member, 'message'), collect(vip, 'message')];

    for (const call of [
      ['notify', 'x'],
      ['join'],
      ['others', 'all'],
      ['room', 'vip', 'vip'],
      ['room', [], 'none'],
      ['flagged', 'rest'],
    ]) {
      await a.emitWithAck('via', '/b', ...call);
    }
    const id = await a.emitWithAck('id');
    expect(await a.emitWithAck('via', '/b', 'describe')).toEqual([false, '/b', id, '127.0.0.1']);
    expect(await a.emitWithAck('via', '/b', 'ask')).toBe('DISCONNECTED');
    await Promise.all([member, vip].map(roundTrip));
    expect(heard).toEqual([
      ['all', 'rest'],
      ['all', 'vip'],
    ]);
    expect(packets.filter(({ nsp }) => nsp === '/b')).toEqual([]);
    expect(io.of('/b').sockets.size).toBe(2);
    expect(io.of('/b').adapter.rooms.get('vip')!.size).toBe(1);
  },
);

test('works from disconnected, and towards a socket that connected before its controller', async () => {
  const { io, setup, client, connect } = await startDriver();
  io.of('/b');
  const done = deferred();
  setup('/a', relay, { disconnected: (it) => done.resolve(it.as('/b').others('left')) });
  const me = client();
  const [a, b, other] = await Promise.all([me.connect('/a'), me.connect('/b'), connect('/b')]);
  setup('/b', notifications);
  const mine = collect(b, 'message');
  await a.emitWithAck('via', '/b', 'notify', 'early');
  expect(mine).toEqual(['early!']);
  const heard = new Promise((resolve) => other.once('message', resolve));
  me.manager.engine.close();
  expect(await heard).toBe('left');
});

test('an unknown name throws an error that lists the known ones', async () => {
  const { connect, errors, io } = await start();
  const socket = await connect('/a');
  expect(await socket.emitWithAck('via', '/nope\n', 'notify')).toEqual(INTERNAL);
  expect(errors[0].error.message).toBe('No controller serves "/nope\\n". Known: /a, /b');
  expect([...io._nsps.keys()]).toEqual(['/', '/a', '/b']);
});

test("connectionId is shared by one client's sockets, and is no secret", async () => {
  const { client, connect } = await start();
  const me = client();
  const sockets = await Promise.all([me.connect('/a'), me.connect('/b'), connect('/a')]);
  const [a, b, other] = await Promise.all(sockets.map((socket) => socket.emitWithAck('id')));
  expect(a).toMatch(/^[\w-]{20,}$/);
  expect(b).toBe(a);
  expect(other).not.toBe(a);
  expect(a).not.toContain(me.manager.engine.id);
});

test('two drivers of one server share the registry, and two servers share nothing', async () => {
  const [one, two] = [await startDriver(), await startDriver()];
  const foreign = one.setup('/only', { emitters: { where: () => 'only' } });
  for (const [index, server] of [one, two].entries()) {
    server.setup('/a', relay, {
      methods: {
        foreign() {
          return this.as(foreign).where();
        },
      },
    });
    driver(server.io)('/b', { emitters: { where: () => index } });
  }
  const [first, second] = [await one.connect('/a'), await two.connect('/a')];
  expect(await first.emitWithAck('via', '/b', 'where')).toBe(0);
  expect(await second.emitWithAck('via', '/b', 'where')).toBe(1);
  expect(await first.emitWithAck('foreign')).toBe('only');
  expect(await second.emitWithAck('via', '/only', 'where')).toEqual(INTERNAL);
  expect(await second.emitWithAck('foreign')).toEqual(INTERNAL);
  expect([one.errors.length, two.errors.length]).toEqual([0, 2]);
});
