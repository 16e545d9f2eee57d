import { EventEmitter } from 'node:events';
import { emittersOf } from 'socket.io-driver';
import { collect, roundTrip } from '../support/loopback';
import { FAILING, INTERNAL, serve, startDriver } from '../support/serve';

const news = {
  connected: (it) => it.join(it.handshake.auth.room ?? []),
  emitters: {
    split() {
      this.emit('heard', 'target');
      this.broadcast.emit('heard', 'rest');
    },
    nested() {
      this.emitters.split();
    },
    ask() {
      return this.timeout(5000).emitWithAck('question');
    },
    where() {
      this.emit('heard', this.params.id);
    },
  },
};

async function listen(connect, namespaces, rooms: string[] = []) {
  const sockets = await Promise.all(
    namespaces.map((name, i) => connect(name, { auth: { room: rooms[i] } })),
  );
  const heard = sockets.map((it) =>
    collect(
      it.on('question', (ack) => ack(it.auth.room)),
      'heard',
    ),
  );
  return async () => (
    await Promise.all(sockets.map(roundTrip)),
    heard.map((list) => list.splice(0).join())
  );
}

test.each([
  ['all', (handle) => handle.all, ['target', 'target', 'target'], ['a', 'b', 'c']],
  ['a room', (handle) => handle.to('a'), ['target', 'rest', 'rest'], ['a']],
  ['rooms', (handle) => handle.to(['a', 'b']), ['target', 'target', 'rest'], ['a', 'b']],
  ['no rooms', (handle) => handle.to([]), ['rest', 'rest', 'rest'], []],
])(
  'to %s: this.emit reaches the target, and this.broadcast everyone else',
  async (_name, aim, expected, answers) => {
    const { setup, connect } = await startDriver();
    const emitters = aim(setup('/a', news));
    const heard = await listen(connect, ['/a', '/a', '/a'], ['a', 'b', 'c']);
    emitters.nested();
    expect(await heard()).toEqual(expected);
    expect((await emitters.ask()).sort()).toEqual(answers);
    expect(Object.keys(emitters)).toEqual(Object.keys(news.emitters));
  },
);

test("a pattern's handle reaches each concrete namespace, and of() reaches one", async () => {
  const { setup, connect } = await startDriver();
  const rooms = setup('/rooms/:id', news, {
    contexts: { on: {} },
    methods: {
      context() {
        return this.contextName ?? 'none';
      },
    },
  });
  setup('/a', {
    methods: {
      one() {
        this.as(rooms.of('rooms/2')).split();
        return 1;
      },
      all() {
        this.as(rooms);
      },
    },
  });
  const heard = await listen(connect, ['/rooms/1', '/rooms/2'], ['a', 'b']);
  rooms.all.where();
  expect(await heard()).toEqual(['1', '2']);
  rooms.to('b').where();
  rooms.of('/rooms/1').all.where();
  expect(await heard()).toEqual(['1', '2']);
  const caller = await connect('/a');
  await caller.emitWithAck('one');
  expect(await heard()).toEqual(['', 'rest']);
  expect(await caller.emitWithAck('all')).toEqual(INTERNAL);

  await rooms.of('/rooms/3').switchContext('on');
  const contexts = ['/rooms/1', '/rooms/3'].map(async (name) =>
    (await connect(name)).emitWithAck('context'),
  );
  expect(await Promise.all(contexts)).toEqual(['none', 'on']);
});

describe('emittersOf', () => {
  test('binds to anything that has emit', () => {
    const target = new EventEmitter();
    const heard = collect(target, 'heard');
    emittersOf(news, target).nested();
    expect(heard).toEqual(['target']);
  });

  test('binds to a namespace, a room or a socket', async () => {
    const { setup, connect, io } = await startDriver();
    setup('/a', news);
    const heard = await listen(connect, ['/a', '/a'], ['a', 'b']);
    const namespace = io.of('/a');
    emittersOf(news, namespace).split();
    expect(await heard()).toEqual(['target', 'target']);
    emittersOf(news, namespace.to('b')).split();
    expect(await heard()).toEqual(['', 'target']);
    emittersOf(
      news,
      [...namespace.sockets.values()].find((it) => it.rooms.has('a'))!,
    ).split();
    expect(await heard()).toEqual(['target', 'rest']);
  });

  test('says that as() needs a server', () => {
    const { other } = emittersOf(
      {
        emitters: {
          other(this: any) {
            this.as('/b');
          },
        },
      },
      new EventEmitter(),
    );
    expect(other).toThrow('needs a server');
  });
});

describe('publish and register', () => {
  const methods = {
    tell(address, data) {
      this.publish(address, data);
      return 'told';
    },
  };

  test('subscribers get all addresses or one, until they unregister', async () => {
    const { socket, handle } = await serve({ methods });
    const [all, one, delegator] = [jest.fn(), jest.fn(), { delegate: jest.fn() }];
    const subscriptions = [[all], ['/x', one], ['/x', one], [delegator]];
    for (const args of subscriptions) handle.register(...args);
    await socket.emitWithAck('tell', '/x', 1);
    await socket.emitWithAck('tell', '/y', 2);
    for (const args of subscriptions) handle.unregister(...args);
    await socket.emitWithAck('tell', '/x', 3);
    expect(all.mock.calls).toEqual([
      ['/x', 1],
      ['/y', 2],
    ]);
    expect(delegator.delegate.mock.calls).toEqual(all.mock.calls);
    expect(one.mock.calls).toEqual([[1]]);
  });

  test.each(FAILING)(
    'one that %s is reported, and harms neither the call nor the others',
    async (_name, failing) => {
      const { socket, handle, errors } = await serve({ methods });
      const second = jest.fn();
      handle.register(failing(new Error()));
      handle.register(second);
      expect(await socket.emitWithAck('tell', '/x', 1)).toBe('told');
      expect([second.mock.calls.length, errors.length]).toEqual([1, 1]);
    },
  );

  test('of() subscribes to one concrete namespace', async () => {
    const { setup, connect } = await startDriver();
    const rooms = setup('/rooms/:id', { methods });
    const [all, one] = [jest.fn(), jest.fn()];
    rooms.register('/x', all);
    rooms.of('/rooms/2').register('/x', one);
    for (const id of [1, 2]) await (await connect(`/rooms/${id}`)).emitWithAck('tell', '/x', id);
    expect([all.mock.calls, one.mock.calls]).toEqual([[[1], [2]], [[2]]]);
  });

  test('a handle publishes to the subscribers of its namespace, and a pattern to all', async () => {
    const { setup, reported } = await startDriver();
    const rooms = setup('/rooms/:id', {});
    const [all, one, error] = [jest.fn(), jest.fn(), new Error()];
    rooms.register('/x', all);
    rooms.of('/rooms/2').register('/x', one);
    rooms.register('/bad', () => Promise.reject(error));
    for (const id of [1, 2]) rooms.of(`/rooms/${id}`).publish('/x', id);
    rooms.publish('/x', 3);
    rooms.publish('/bad');
    expect([all.mock.calls.flat(), one.mock.calls.flat()]).toEqual([
      [1, 2, 3],
      [2, 3],
    ]);
    expect(await reported()).toMatchObject([{ error, event: '/bad' }]);
    expect(() => rooms.publish(7)).toThrow('publish(): "address" must be a string');
  });

  test.each(['/board/1', '/board/:id'])('the handle of %s is a subscriber', async (name) => {
    const { setup, connect, errors } = await startDriver();
    const source = setup('/source', {});
    const board = setup(name, {
      methods: { ping: () => 'pong' },
      emitters: {
        '/x'(data) {
          this.emit('heard', data);
        },
      },
    });
    const socket = await connect('/board/1');
    const heard = jest.fn();
    socket.on('heard', heard);
    source.register(board);
    for (const address of ['/x', '/y', 'ping', 'toString', '__proto__'])
      source.publish(address, address);
    source.unregister(board);
    source.publish('/x', 'too late');
    await socket.emitWithAck('ping');
    expect([heard.mock.calls, errors]).toEqual([[['/x']], []]);
  });

  test.each(FAILING)(
    'an emitter that %s under delegate is reported once',
    async (_name, failing) => {
      const { setup, errors, reported } = await startDriver();
      const [source, error] = [setup('/source', {}), new Error()];
      source.register(setup('/board', { emitters: { '/x': failing(error) } }));
      source.publish('/x');
      await reported();
      await new Promise(setImmediate);
      expect(errors).toMatchObject([{ error }]);
    },
  );
});
