import fc from 'fast-check';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { startDriver } from '../support/serve';

const room = {
  guard: (it) => it.handshake.auth.ok !== false,
  shared: () => ({ count: 0 }),
  methods: {
    params() {
      return this.params;
    },
    count() {
      return ++this.shared.count;
    },
  },
  emitters: {
    say(text) {
      this.nsp.emit('said', `${this.params.id}: ${text}`);
    },
  },
};
const refused = { auth: { ok: false } };
const namesIn = (io) => [...io._nsps.keys()];

test.each([
  ['/rooms/:id', '/rooms/a%20b', { id: 'a b' }],
  ['rooms/:a-:b', '/rooms/1-2', { a: '1', b: '2' }],
  ['/files/*path', '/files/a/b', { path: ['a', 'b'] }],
  [/^\/rooms\/(?<id>\d+)$/g, '/rooms/7', { id: '7' }],
  [/^\/rooms\/\d+$/, '/rooms/7', {}],
  ['/chat:lobby', '/chat:lobby', {}],
])('%s gives %s the params %j', async (pattern, name, params) => {
  const { setup, connect } = await startDriver();
  setup(pattern, room);
  for (const socket of [await connect(name), await connect(name)])
    expect(await socket.emitWithAck('params')).toEqual(params);
  await expect(connect('/chatter')).rejects.toThrow('Invalid namespace');
});

test('any text survives as a parameter', async () => {
  const { setup, client } = await startDriver();
  setup('/rooms/:id', room);
  const { connect } = client();
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: 'grapheme', minLength: 1 }), async (id) => {
      const socket = await connect(`/rooms/${encodeURIComponent(id)}`);
      expect(await socket.emitWithAck('params')).toEqual({ id });
    }),
    { seed: 4, numRuns: 8 },
  );
});

test('created and shared are for each concrete namespace, and a second set-up reaches open ones', async () => {
  const { setup, connect } = await startDriver();
  const created: string[] = [];
  setup('/rooms/:id', room, { created: ({ name }) => created.push(`first ${name}`) });
  const sockets = [await connect('/rooms/1'), await connect('/rooms/1'), await connect('/rooms/2')];
  const counts: number[] = [];
  for (const socket of sockets) counts.push(await socket.emitWithAck('count'));
  setup('/rooms/:id', {
    created: ({ name }) => created.push(`second ${name}`),
    methods: { more: () => 'more' },
  });
  expect(counts).toEqual([1, 2, 1]);
  expect(created).toEqual([
    'first /rooms/1',
    'first /rooms/2',
    'second /rooms/1',
    'second /rooms/2',
  ]);
  expect(await (await connect('/rooms/1')).emitWithAck('more')).toBe('more');
});

test.each(['as', 'the handle', 'io.of', 'io.of before set-up'])(
  'emitting first through %s keeps guards and methods',
  async (how) => {
    const { setup, connect, io } = await startDriver();
    if (how === 'io.of before set-up') io.of('/rooms/7').emit('x');
    const rooms = setup('/rooms/:id', room);
    setup('/a', {
      methods: {
        say() {
          this.as('/rooms/7').say('hi');
          return 1;
        },
      },
    });
    const caller = await connect('/a');
    if (how === 'as') await caller.emitWithAck('say');
    if (how === 'the handle') rooms.of('/rooms/7').all.say('hi');
    if (how === 'io.of') io.of('/rooms/7').emit('x');
    expect(namesIn(io)).toContain('/rooms/7');

    const member = await connect('/rooms/7');
    await expect(connect('/rooms/7', refused)).rejects.toMatchObject({
      data: { code: 'UNAUTHORIZED' },
    });
    expect(await member.emitWithAck('params')).toEqual({ id: '7' });
    caller.emit('say');
    expect(await next(member, 'said')).toBe('7: hi');
  },
);

test('a fixed name wins over a pattern, and an earlier pattern over a later one', async () => {
  const { setup, connect, io } = await startDriver();
  for (const name of ['/rooms/:id', '/:any/:thing', '/rooms/lobby'])
    setup(name, { methods: { who: () => name } });
  await expect(connect('/rooms/1/')).rejects.toThrow('Invalid namespace');
  const sockets = await Promise.all(
    ['/rooms/1', '/halls/1', '/rooms/lobby'].map((name) => connect(name)),
  );
  expect(await Promise.all(sockets.map((it) => it.emitWithAck('who')))).toEqual([
    '/rooms/:id',
    '/:any/:thing',
    '/rooms/lobby',
  ]);
  for (const name of namesIn(io)) io.of(name).disconnectSockets();
  expect(namesIn(io)).toEqual(['/', '/rooms/lobby']);
});

test.each(
  ['/rooms/%E0%A4%A', '/rooms/%', `/rooms/${'a'.repeat(100_000)}`, `/${'a'.repeat(100_000)}!`].map(
    (name) => [name.slice(0, 20), name],
  ),
)('%s is refused, and creates nothing', async (_start, name) => {
  const { setup, connect, io } = await startDriver();
  setup('/rooms/:id', room);
  // This one would never finish with such a name.
  setup(/^\/(a+)+$/, {});
  await expect(connect(name)).rejects.toThrow('Invalid namespace');
  expect(namesIn(io)).toEqual(['/']);
  expect(await (await connect('/rooms/1')).emitWithAck('count')).toBe(1);
});

describe('cleanupEmptyChildNamespaces', () => {
  test.each([
    ['a guard', room],
    ['an async guard', { guard: async () => false }],
    ['middleware', { created: (nsp) => nsp.use((_it, go) => go(new Error())) }],
    ['a failing created', { created: () => Promise.reject(new Error()) }],
  ])('1,000 connections that %s refuses leave nothing behind', async (_name, definition) => {
    const { setup, client, io } = await startDriver();
    const rooms = setup('/rooms/:id', definition);
    const { connect } = client();
    await connect('/');
    const outcomes = await Promise.allSettled(
      Array.from({ length: 1000 }, (_, n) => connect(`/rooms/${n}`, refused)),
    );
    expect(outcomes.filter(({ status }) => status === 'rejected')).toHaveLength(1000);
    expect([namesIn(io), rooms.namespace.children.size]).toEqual([['/'], 0]);
  });

  test('an emptied namespace starts anew, and a handle follows it', async () => {
    const { setup, connect, io } = await startDriver();
    const left = deferred();
    const { say } = setup('/rooms/:id', room, { disconnected: left.resolve }).of('/rooms/1').all;
    const first = await connect('/rooms/1');
    await first.emitWithAck('count');
    first.disconnect();
    await left.promise;
    expect(namesIn(io)).toEqual(['/']);
    const second = await connect('/rooms/1');
    const said = collect(second, 'said');
    say('again');
    expect([await second.emitWithAck('count'), said]).toEqual([1, ['1: again']]);
  });

  test('a namespace stays while a guard is deciding on another socket', async () => {
    const { setup, connect } = await startDriver();
    const [entered, gate] = [deferred(), deferred()];
    const rooms = setup('/rooms/:id', room, {
      guard: (it) => it.handshake.auth.slow && (entered.resolve(), gate.promise),
    });
    const slow = connect('/rooms/1', { auth: { slow: true } });
    await entered.promise;
    await expect(connect('/rooms/1', refused)).rejects.toThrow();
    gate.resolve();
    const socket = await slow;
    const said = collect(socket, 'said');
    rooms.of('/rooms/1').all.say('hi');
    await roundTrip(socket);
    expect(said).toEqual(['1: hi']);
  });

  test('one that only the server used is removed after a while', async () => {
    const { setup, io } = await startDriver();
    const rooms = setup('/rooms/:id', room);
    jest.useFakeTimers();
    try {
      rooms.of('/rooms/1').all.say('hi');
      expect(namesIn(io)).toEqual(['/', '/rooms/1']);
      jest.advanceTimersByTime(10_000);
      expect(namesIn(io)).toEqual(['/']);
    } finally {
      jest.useRealTimers();
    }
  });

  test('without it, set-up warns once', async () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    (await startDriver()).setup('/rooms/:id', {});
    const { setup } = await startDriver({}, { cleanupEmptyChildNamespaces: false });
    setup('/fixed', {});
    expect(warn).not.toHaveBeenCalled();
    setup('/rooms/:id', {});
    setup('/halls/:id', {});
    expect(warn.mock.calls).toEqual([
      ['%s', expect.stringContaining('cleanupEmptyChildNamespaces')],
    ]);
  });
});
