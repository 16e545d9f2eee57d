import { ControllerError } from 'socket.io-driver';
import { feed, wake } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { deferred, next, roundTrip } from '../support/loopback';
import { FAILING, startDriver } from '../support/serve';
import { clientOf, reading, recorder } from './support';

const NEVER = 2 ** 31 - 1;
const ids = (items) => items.map(({ id }) => id);
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

/** A feed over an array, in pages of three. Unless told otherwise, only a wake-up makes it read. */
async function start(options: any = {}) {
  const server = await startDriver();
  const rows: any[] = [];
  const reads = recorder();
  const select = ({ after = 0, params, scope }) =>
    rows.filter((it) => it.id > after && it.room === params.room && it.scope === scope).slice(0, 3);
  const read = (query) => (reads.push(query), (options.read ?? select)(query, select));
  const items = feed({ cursor: (row: any) => row.id, pollInterval: NEVER, ...options, read });
  const handle = server.setup('/rooms/:room', { methods: { items } });
  const write = (scope?, room = '1') => rows.push({ id: rows.length + 1, room, scope });
  return {
    ...server,
    handle,
    rows,
    reads,
    write,
    post(scope?, room = '1') {
      write(scope, room);
      wake(handle.of(`/rooms/${room}`).namespace, 'items', scope);
    },
    enter: async (room = '1') => clientOf(await server.connect(`/rooms/${room}`)),
    /** Resolves once a read has asked for what comes after `id`. */
    reached: (id?: number) => reads.until((seen) => seen.some(({ after }) => after === id)),
  };
}

test('gives what there is, page by page, and then what is written', async () => {
  const { write, post, enter, reads, reached } = await start();
  upTo(7).forEach(() => write());
  const stream = reading((await enter()).streams.items());
  await reached(7);
  post();
  expect(ids(await stream.has(8))).toEqual(upTo(8));
  expect(reads.seen.slice(0, 5).map(({ after }) => after)).toEqual([undefined, 3, 6, 7, 7]);
  expect(reads.seen[0]).toEqual({ after: undefined, params: { room: '1' }, scope: undefined });
});

test('resumes after a reconnect, and starts from a cursor', async () => {
  const { post, enter } = await start();
  const client = await enter();
  const stream = reading(client.streams.items());
  post();
  await stream.has(1);
  client.socket.io.reconnection(true).reconnectionDelay(1).engine.close();
  upTo(4).forEach(() => post());
  await next(client.socket, 'connect');
  post();
  expect(ids(await stream.has(6))).toEqual(upTo(6));
  expect(ids(await reading(client.with({ cursor: 4 }).streams.items()).has(2))).toEqual([5, 6]);
});

test('an item that is written between a read and its wait arrives, once', async () => {
  const gate = deferred();
  const { post, enter, reached } = await start({
    read: (query, select) => ((found) => gate.promise.then(() => found))(select(query)),
  });
  const stream = reading((await enter()).streams.items());
  await reached(undefined);
  post();
  await new Promise(setImmediate);
  gate.resolve();
  await reached(1);
  post();
  expect(ids(await stream.has(2))).toEqual([1, 2]);
});

test('an item whose wake-up is lost arrives, once', async () => {
  const { write, enter, reached } = await start({ pollInterval: 20 });
  const stream = reading((await enter()).streams.items());
  for (const id of [undefined, 1, 2]) await reached(id).then(() => write());
  expect(ids(await stream.has(3))).toEqual(upTo(3));
});

test('namespaces and scopes get their own items and wake-ups', async () => {
  const { post, write, enter, reads, handle } = await start({
    input: z.string(),
    async scope(socket, name) {
      if (name === 'secret') throw new ControllerError('FORBIDDEN', socket.params.room);
      return name === 'forgotten' ? undefined : name;
    },
  });
  const [one, two] = [await enter('1'), await enter('2')];
  const streams = [one.streams.items('a'), one.streams.items('b'), two.streams.items('a')].map(
    reading,
  );
  await reads.until(({ length }) => length === 3);
  post('a');
  await streams[0].has(1);
  expect(reads.seen.slice(3)).toMatchObject(Array(2).fill({ scope: 'a', params: { room: '1' } }));

  write('b');
  wake(handle.of('/rooms/1').namespace, 'items');
  await streams[1].has(1);
  write('a', '2');
  wake(handle.namespace, 'items', 'a');
  await streams[2].has(1);
  expect(streams.map(({ items }) => ids(items))).toEqual([[1], [2], [3]]);

  const ends = ['secret', 'forgotten', 7].map((name) => reading(one.streams.items(name)).ended);
  expect((await Promise.all(ends)).map(({ code }) => code)).toEqual([
    'FORBIDDEN',
    'INTERNAL',
    'INVALID_INPUT',
  ]);
});

test('one write costs two reads, however many subscribe', async () => {
  const { post, enter, reads, reached } = await start();
  const clients = await Promise.all(upTo(10).map(() => enter()));
  const streams = clients.flatMap((client) => upTo(100).map(() => reading(client.streams.items())));
  await reached(undefined);
  for (const id of upTo(3)) {
    await Promise.all(clients.map(({ socket }) => roundTrip(socket)));
    reads.seen.length = 0;
    post();
    await Promise.all(streams.map((stream) => stream.has(id)));
    await reached(id);
    expect(reads.seen.map(({ after }) => after ?? 0)).toEqual([id - 1, id]);
  }
});

test('a subscriber that is behind holds up nobody, and misses nothing', async () => {
  const { post, enter } = await start();
  const client = await enter();
  const slow = client.with({ window: 1 }).streams.items();
  const first = slow.next();
  const fast = reading(client.streams.items());
  for (const id of upTo(50)) await (post(), fast.has(id));
  expect((await first).value.id).toBe(1);
  expect(ids(await reading(slow).has(49))).toEqual(upTo(50).slice(1));
});

test('a new subscriber gets no page that was read before it came', async () => {
  const { post, enter, rows } = await start();
  const client = await enter();
  const early = upTo(2).map(() => reading(client.streams.items()));
  await roundTrip(client.socket);
  for (const id of upTo(2)) await (post(), Promise.all(early.map((stream) => stream.has(id))));
  rows.shift();
  expect(ids(await reading(client.streams.items()).has(1))).toEqual([2]);
});

test('one that leaves does not end the wait of another, and after the last nothing is read', async () => {
  const { post, enter, reads, reached } = await start();
  const client = await enter();
  const [leaving, staying] = [new AbortController(), new AbortController()];
  const [, stream] = [leaving, staying].map(({ signal }) =>
    reading(client.with({ signal }).streams.items()),
  );
  await reached(undefined);
  leaving.abort();
  await roundTrip(client.socket);
  post();
  await Promise.all([stream.has(1), reached(1)]);
  staying.abort();
  await roundTrip(client.socket);
  reads.seen.length = 0;
  post();
  await roundTrip(client.socket);
  expect(reads.seen).toEqual([]);
});

test.each(FAILING)(
  'a read that %s fails its streams, and a later one works',
  async (_, failing) => {
    const error = new Error('The database is down');
    const read = jest.fn(() => [{ id: 1 }]).mockImplementationOnce(failing(error) as any);
    const { enter, errors, reads } = await start({ read });
    const client = await enter();
    expect(await reading(client.streams.items()).ended).toMatchObject({ code: 'INTERNAL' });
    expect([errors, reads.seen.length]).toMatchObject([[{ error, event: 'items' }], 1]);
    expect((await client.streams.items().next()).value).toEqual({ id: 1 });
  },
);

const rowsOf = (...cursors) => cursors.map((id) => ({ id }));
test.each<[string, any, unknown[], string]>([
  ['ignores after', () => rowsOf(1, 2), [1, 2], 'returned cursor 1 after 2'],
  ['ignores a string', () => rowsOf('b', 'a'), ['b', 'a'], 'returned cursor "a" after "b"'],
  ['includes after', ({ after = 1 }) => rowsOf(after), [1], 'returned cursor 1 after 1'],
  ['sorts backwards', () => rowsOf(2, 1), [], 'returned cursor 1 after 2'],
  ['repeats a cursor', () => rowsOf('a', 'a'), [], 'each with its own cursor'],
  ['lacks a cursor', () => [{}], [], 'a cursor must be a string or a number, not undefined'],
  ['returns no array', () => ({ rows: [] }), [], 'must return an array, but returned an object'],
])('a read that %s fails the stream, with no repeat and no loop', async (_, read, sent, why) => {
  const { enter, errors, reads } = await start({ read });
  const stream = reading((await enter()).streams.items());
  expect(await stream.ended).toMatchObject({ code: 'INTERNAL' });
  expect(ids(stream.items)).toEqual(sent);
  expect(errors.map(({ error }) => error.message)).toEqual([expect.stringContaining(why)]);
  expect(reads.seen.length).toBeLessThanOrEqual(2);
});

test('a read that hangs fails its streams in the end', async () => {
  const { enter, errors, reached } = await start({ read: () => new Promise(() => {}) });
  const client = await enter();
  const timers = jest.spyOn(globalThis, 'setTimeout');
  const stream = reading(client.with({ timeout: 20_000 }).streams.items());
  await reached(undefined);
  timers.mock.calls.findLast(([, delay]) => delay === 30_000)![0]();
  expect(await stream.ended).toMatchObject({ code: 'INTERNAL' });
  expect(errors[0].error.message).toContain('did not settle');
});

test('bad arguments throw, and name the cause', async () => {
  const { io, handle } = await start();
  const [read, cursor] = [() => [], () => 1];
  expect(() => feed({ read } as any)).toThrow('"cursor" must be a function');
  expect(() => feed({ read, cursor, input: {} } as any)).toThrow('"input" must be a Standard');
  expect(() => wake('/a' as any, 'items')).toThrow('must be a namespace');
  expect(() => wake(handle, 'items')).toThrow('must be a namespace');
  expect(() => wake(io.sockets, undefined as any)).toThrow("the method's name");
  expect(() => wake(io.sockets, 'items', () => {})).toThrow('the scope must be');
});

test('a client that opens and cancels in a loop has no more reads under way than streams', async () => {
  const { setup, connect } = await startDriver({ limits: { streams: 3 } });
  const database = deferred();
  const read = jest.fn(() => database.promise);
  setup('/a', { methods: { items: feed({ read, cursor: Number }) } });
  const client = clientOf(await connect('/a'));
  for (const cursor of upTo(10)) {
    const stream = client.with({ cursor }).streams.items();
    stream.next().catch(() => {});
    await roundTrip(client.socket);
    await stream.return();
    await roundTrip(client.socket);
  }
  expect(read).toHaveBeenCalledTimes(3);
  database.resolve([1]);
  await roundTrip(client.socket);
  expect(await client.streams.items().next()).toEqual({ done: false, value: 1 });
});

test.each([
  ['a refusal', new ControllerError('NOT_FOUND', 'No such room')],
  ['a failure', new Error('The database is down')],
])('%s of a read that began before a stream does not end it', async (_, error) => {
  const gate = deferred();
  const { enter, reached, rows, write } = await start({
    read: (query, select) =>
      rows.length ? select(query) : gate.promise.then(() => Promise.reject(error)),
  });
  const client = await enter();
  const early = reading(client.streams.items());
  await reached(undefined);
  write();
  const late = reading(client.streams.items());
  await roundTrip(client.socket);
  await roundTrip(client.socket);
  gate.resolve();
  expect(await early.ended).toBeInstanceOf(ControllerError);
  expect(ids(await late.has(1))).toEqual([1]);
});

test('sockets that each keep a shared of their own still share reads', async () => {
  const { io, enter, handle, reads, write } = await start();
  io.of('/rooms/1').use((socket, proceed) => (Object.assign(socket, { shared: {} }), proceed()));
  write();
  const streams = [await enter(), await enter()].map((it) => reading(it.streams.items()));
  await Promise.all(streams.map((it) => it.has(1)));
  await wake(handle.namespace, 'items');
  reads.seen.length = 0;
  await wake(handle.namespace, 'items');
  expect(reads.seen).toHaveLength(1);
});
