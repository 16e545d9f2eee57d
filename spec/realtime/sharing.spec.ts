import { richValues } from 'socket.io-driver';
import { liveStore } from 'socket.io-driver/client';
import { feed, live, wake } from 'socket.io-driver/realtime';
import msgpack from 'socket.io-msgpack-parser';
import { z } from 'zod';
import { roundTrip } from '../support/loopback';
import { startDriver } from '../support/serve';
import { NEVER } from './live-support';
import { clientOf, reading, recorder } from './support';

/** Three typed clients of a feed `items` and a live value `all`, over the same rows. */
async function start({ definition = {}, method = {}, server = {}, connection = {} } = {}) {
  const { io, setup, client } = await startDriver({}, server);
  const rows: any[] = [];
  const items = feed({
    read: ({ after = 0 }) => rows.slice(after),
    cursor: ({ id }: any) => id,
    pollInterval: NEVER,
  });
  const all = live({ read: () => rows });
  const { namespace } = setup('/a', {
    ...definition,
    methods: { items: { ...items, ...method }, all },
  });
  const connect = (name) => client(connection).connect('/a', { auth: { name } });
  const sockets = await Promise.all(['ann', 'bob', 'cy'].map(connect));
  const encode = jest.spyOn((io as any).encoder, 'encode');
  return {
    sockets,
    clients: sockets.map((socket) => clientOf(socket)),
    /** Tells how many packets were encoded for it. */
    async add(name: string, ...added: object[]) {
      // The opening has arrived, and the answer to its offer of an alias.
      for (let trips = 0; trips < 3; trips++) await Promise.all(sockets.map(roundTrip));
      encode.mockClear();
      for (const row of added) rows.push({ id: rows.length + 1, ...row });
      await wake(namespace, name);
      return encode.mock.calls.length;
    },
  };
}

function following(client) {
  const states = recorder();
  liveStore(client, 'all').subscribe(states.push);
  return (length: number) =>
    states.until((seen) => seen.at(-1).data?.length === length).then((seen) => seen.at(-1).data);
}

test.each([
  ['a WebSocket', {}],
  ['long-polling', { connection: { transports: ['polling'] } }],
  ['compression', { server: { perMessageDeflate: { threshold: 0 } } }],
  ['msgpack', { server: { parser: msgpack }, connection: { parser: msgpack } }],
])('over %s, one packet serves all subscribers', async (_, options) => {
  const { clients, add } = await start(options);
  const [streams, values] = [
    clients.map((it) => reading(it.streams.items())),
    clients.map(following),
  ];
  await Promise.all(values.map((has) => has(0)));
  const rows = [
    { id: 1, text: 'é€' },
    { id: 2, text: 'x'.repeat(70_000) },
  ];
  for (const row of rows) expect([await add('items', row), await add('all')]).toEqual([1, 1]);
  for (const stream of streams) expect(await stream.has(2)).toEqual(rows);
  for (const has of values) expect(await has(2)).toEqual(rows);
});

test("a feed's output runs once an item, and binary data arrives", async () => {
  const parsed = jest.fn((row) => row);
  const { clients, add } = await start({
    method: { output: z.object({ file: z.any() }).transform(parsed) },
  });
  const streams = clients.map((it) => reading(it.streams.items()));
  await add('items', { file: Buffer.from('a'), secret: 1 }, { file: Buffer.from('b') });
  for (const stream of streams) {
    expect(await stream.has(2)).toEqual([{ file: Buffer.from('a') }, { file: Buffer.from('b') }]);
  }
  expect(parsed).toHaveBeenCalledTimes(2);
});

test('rich values are shared too', async () => {
  const { clients, add } = await start({ definition: { extends: [richValues] } });
  const [streams, values] = [
    clients.map((it) => reading(it.streams.items())),
    clients.map(following),
  ];
  await Promise.all(values.map((has) => has(0)));
  const rows = [1, 2].map((id) => ({ id, at: new Date(id), tags: new Map([[1n, new Set([id])]]) }));
  for (const row of rows) expect([await add('items', row), await add('all')]).toEqual([1, 1]);
  for (const stream of streams) expect(await stream.has(2)).toEqual(rows);
  for (const has of values) expect(await has(2)).toEqual(rows);
});

test('what middleware makes of an item for one subscriber reaches no other', async () => {
  const use = async ({ socket }, next) =>
    (async function* (source) {
      for await (const row of source) yield { ...row, for: socket.handshake.auth.name };
    })(await next());
  const { clients, add } = await start({ method: { use } });
  const streams = clients.map((it) => reading(it.streams.items()));
  await add('items', {});
  const firsts = await Promise.all(streams.map((stream) => stream.has(1)));
  expect(firsts.map(([row]) => row.for)).toEqual(['ann', 'bob', 'cy']);
});

test("middleware that writes into its iterator's results changes only its own stream", async () => {
  const use = async ({ socket }, next) => {
    const source = await next();
    const read = source.next.bind(source);
    source.next = async () => {
      const result = await read();
      result.value = { ...result.value, [socket.handshake.auth.name]: true };
      return result;
    };
    return source;
  };
  const { clients, add } = await start({ method: { use } });
  const streams = clients.map((it) => reading(it.streams.items()));
  await add('items', {});
  expect(await Promise.all(streams.map((stream) => stream.has(1)))).toEqual(
    ['ann', 'bob', 'cy'].map((name) => [{ id: 1, [name]: true }]),
  );
});

test('middleware that wraps next sees each item that comes while its stream waits', async () => {
  const use = async (_call, next) => {
    const source = await next();
    const read = source.next.bind(source);
    source.next = (...args) =>
      read(...args).then(({ value }) => ({ value: { id: value?.id }, done: !value }));
    return source;
  };
  const { clients, add } = await start({ method: { use } });
  const streams = clients.map((it) => reading(it.streams.items()));
  for (let count = 0; count < 3; count++) await add('items', { secret: true });
  for (const stream of streams)
    expect(await stream.has(3)).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
});

test('middleware that passes on the promise of next is still asked for each item', async () => {
  const use = async (_call, next) => {
    const source = await next();
    const read = source.next.bind(source);
    let quota = 2;
    source.next = () => (quota-- > 0 ? read() : source.return());
    return source;
  };
  const { sockets, clients, add } = await start({ method: { use } });
  const { items } = reading(clients[0].streams.items());
  for (let count = 0; count < 4; count++) await add('items', {});
  await roundTrip(sockets[0]);
  expect(items).toEqual([{ id: 1 }, { id: 2 }]);
});

test('a live value is read no more once its last subscriber could not be sent it', async () => {
  const { setup, client } = await startDriver();
  const read = jest.fn().mockReturnValue(1n);
  const { namespace } = setup('/a', { methods: { all: live({ read }) }, onError() {} });
  const states = recorder();
  liveStore(clientOf(await client().connect('/a')), 'all').subscribe(states.push);
  await states.until((seen) => seen.at(-1).status === 'error');
  await wake(namespace, 'all');
  expect(read).toHaveBeenCalledTimes(1);
});

test('items that come one at a time stop at the window, and none is lost', async () => {
  const { sockets, clients, add } = await start();
  reading(clients[1].streams.items());
  const ids: number[] = [];
  sockets[0].on('$rpc', (frames) => ids.push(...frames.flatMap(({ s }) => s.map(({ id }) => id))));
  sockets[0].emit('$rpc', [{ i: 1, e: 'items', w: 3 }]);
  for (let count = 0; count < 5; count++) await add('items', {});
  await roundTrip(sockets[0]);
  expect(ids).toEqual([1, 2, 3]);
  sockets[0].emit('$rpc', [{ n: 1, w: 3 }]);
  await add('items', {});
  await roundTrip(sockets[0]);
  expect(ids).toEqual([1, 2, 3, 4, 5, 6]);
});

test('a client that takes no alias gets frames with its own id', async () => {
  const { sockets, clients, add } = await start();
  reading(clients[1].streams.items());
  const frames = recorder();
  sockets[0].on('$rpc', frames.push).emit('$rpc', [{ i: 5, e: 'items', w: 9 }]);
  await add('items', {});
  expect(await frames.until(({ length }) => length === 2)).toEqual([
    [{ r: 5, s: [], k: null, g: 1 }],
    [{ r: 5, s: [{ id: 1 }], k: 1 }],
  ]);
});

test.each(['an event', 'a failure', 'a disconnection'])(
  'a shared item stays ahead of %s that follows at once',
  async (what) => {
    const { io, setup, connect } = await startDriver();
    const rows: number[] = [];
    const follow = {
      'an event': () => io.of('/a').emit('after'),
      'a failure': () => Promise.reject(new Error('Down')),
      'a disconnection': () => io.of('/a').disconnectSockets(),
    }[what]!;
    // The second read begins in the tick in which the first one's item is sent.
    const read = async ({ after }: any) => (after ? (await null, await follow(), []) : rows);
    const { namespace } = setup('/a', {
      methods: { items: feed({ read, cursor: Number, pollInterval: NEVER }) },
    });
    const sockets = [await connect('/a'), await connect('/a')];
    const heard = recorder();
    for (const socket of sockets) reading(clientOf(socket).streams.items());
    for (let trips = 0; trips < 3; trips++) await Promise.all(sockets.map(roundTrip));
    sockets[0].onAny((event, frames) => heard.push(frames ?? event)).on('disconnect', heard.push);
    rows.push(1);
    await wake(namespace, 'items');
    expect((await heard.until(({ length }) => length > 1))[0]).toEqual([{ g: 1, s: [1], k: 1 }]);
  },
);

test('an alias that is used again leads to the new stream, beside calls', async () => {
  const { clients, add } = await start();
  const [client] = clients;
  clients.slice(1).forEach(following);
  const first = client.streams.items();
  const reading1 = first.next();
  await add('items', { text: 'A row that is longer than its change' });
  await reading1;
  await first.return();
  await add('items');
  const has = following(client);
  await has(1);
  await add('all', {});
  expect(await has(2)).toEqual(await client.methods.all());
});
