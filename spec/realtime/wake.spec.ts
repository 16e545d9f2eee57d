import { feed, live, wake } from 'socket.io-driver/realtime';
import { deferred, roundTrip } from '../support/loopback';
import { network } from '../support/network';
import { serve, startDriver } from '../support/serve';
import { NEVER, startLive, subscribe } from './live-support';
import { clientOf, reading } from './support';

const feedOver = (rows: number[]) =>
  feed({
    read: ({ after = 0 }) => rows.slice(after, after + 100),
    cursor: Number,
    pollInterval: NEVER,
  });

test('a name that no method has is reported once', async () => {
  const { handle, errors, io } = await startLive(
    {},
    { contexts: { game: { methods: { hand() {} } } } },
  );
  for (const namespace of [handle.namespace, handle.of('/rooms/1').namespace]) {
    for (const name of ['chnages', 'chnages', 'value', 'hand']) await wake(namespace, name);
  }
  await wake(io.of('/no-controller'), 'anything');
  expect(errors).toMatchObject([
    { event: 'wake', error: { message: 'wake(): the controller has no method "chnages"' } },
  ]);
});

test.each(['items', 'mine'])(
  'a feed that is reached through this.methods is woken as %s',
  async (name) => {
    const rows: number[] = [];
    const { socket, handle, errors } = await serve({
      methods: {
        items: feedOver(rows),
        mine(this: any) {
          return this.methods.items();
        },
      },
    });
    const stream = reading(clientOf(socket).streams.mine());
    await roundTrip(socket);
    await roundTrip(socket);
    rows.push(1);
    await wake(handle.namespace, name);
    expect([await stream.has(1), errors]).toEqual([[1], []]);
  },
);

test("a call that awaits wake is answered after a feed's pages, behind many other subscribers", async () => {
  const rows: number[] = [];
  const { socket, connect } = await serve({
    methods: {
      items: feedOver(rows),
      async add(this: any, count) {
        for (let n = 0; n < count; n++) rows.push(rows.length + 1);
        await wake(this.nsp, 'items');
        return true;
      },
    },
  });
  const crowd = await connect('/a');
  for (let n = 0; n < 30; n++) subscribe(crowd, 'items');
  const stalled = clientOf(crowd).with({ window: 1 }).streams.items();
  stalled.next().catch(() => {});
  await roundTrip(crowd);
  const mine = subscribe(socket, 'items');
  await roundTrip(socket);
  // Waiting for the stalled one would now take for ever, and not 5 s.
  const { setTimeout } = globalThis;
  const withoutLimit = (run, delay) => setTimeout(run, delay === 5000 ? NEVER : delay);
  jest.spyOn(globalThis, 'setTimeout').mockImplementation(withoutLimit as any);
  for (const count of [1, 250]) {
    const seen = await new Promise((resolve) =>
      socket.emit('add', count, () => resolve(mine.items.length)),
    );
    expect(seen).toBe(rows.length);
  }
});

test('it reaches every spelling of a name on every node, and no other name', async () => {
  const { addNode } = network();
  const [one, two, job] = [await addNode(), await addNode(), await addNode()];
  const db = { value: 0 };
  const definition = { methods: { value: live({ read: () => db.value, pollInterval: NEVER }) } };
  const [handle] = [one, two].map(({ setup }) => setup('/rooms/:id', definition));
  const sockets = [
    await one.connect('/rooms/%37'),
    await two.connect('/rooms/7'),
    await two.connect('/rooms/%37'),
    await two.connect('/rooms/8'),
  ];
  const boards = sockets.map((socket) => subscribe(socket, 'value'));
  await Promise.all(boards.map((board) => board.shows(0)));
  for (const namespace of [handle.of('/rooms/7').namespace, job.io.of('/rooms/7')]) {
    db.value++;
    await wake(namespace, 'value');
    await Promise.all(boards.slice(0, 3).map((board) => board.shows(db.value)));
  }
  await roundTrip(sockets[3]);
  expect(boards[3].data).toBe(0);
});

test("a name like another pattern's parent's is woken as any other", async () => {
  const { setup, connect, errors } = await startDriver();
  const { name } = setup('/boards/:id', {}).namespace;
  const read = jest.fn(() => 0);
  const teams = setup('/:team', { methods: { value: live({ read, pollInterval: NEVER }) } });
  const spellings = [name, name.replace('_', '%5F')];
  for (const it of [...spellings, '/other']) await subscribe(await connect(it), 'value').shows(0);
  for (const spelling of spellings) {
    read.mockClear();
    await wake(teams.of(spelling).namespace, 'value');
    expect(read).toHaveBeenCalledTimes(2);
  }
  expect(errors).toEqual([]);
});

test('the names of a RegExp without groups are woken apart', async () => {
  const { setup, connect, io } = await startDriver();
  const read = jest.fn(() => 0);
  setup(/^\/room-\d$/, { methods: { value: live({ read }) } });
  for (const name of ['/room-1', '/room-2']) await subscribe(await connect(name), 'value').shows(0);
  await wake(io.of('/room-1'), 'value');
  expect(read).toHaveBeenCalledTimes(3);
});

test('it sends what version 0.1.0 reads', async () => {
  const { addNode, link } = network();
  const { io } = await addNode();
  await Promise.all([undefined, 7, 'a'].map((scope) => wake(io.of('/a'), 'items', scope)));
  expect(link.sent.seen.map(({ text }) => JSON.parse(text))).toEqual([
    ['["/a","items",null]', '["/a","items","7"]', '["/a","items","a"]'],
  ]);
});

test.each(['resolve', 'reject'])(
  'it resolves when the adapter has published: %s',
  async (settle) => {
    const { io } = await startDriver();
    const [published, asked] = [deferred(), deferred()];
    io.adapter(
      class extends (io.adapter() as any) {
        doPublish = () => (asked.resolve(), published.promise);
        serverSideEmit() {
          this.doPublish().catch(() => {});
        }
      } as any,
    );
    const done = jest.fn();
    const woken = wake(io.of('/a'), 'items').then(done);
    await asked.promise;
    await new Promise(setImmediate);
    expect(done).not.toHaveBeenCalled();
    published[settle](new Error('Redis is away'));
    await woken;
  },
);

test('it does not wait for the reads of another wake-up of the same turn', async () => {
  const slow = deferred();
  let isSlow = false;
  const other = live({ read: () => (isSlow ? slow.promise : 0), pollInterval: NEVER });
  const { follow, handle, write } = await startLive({}, { methods: { other } });
  const board = await follow();
  await subscribe(board.socket, 'other').shows(0);
  isSlow = true;
  const done = jest.fn();
  const woken = wake(handle.namespace, 'other').then(done);
  await write(1);
  await board.shows(1);
  expect(done).not.toHaveBeenCalled();
  slow.resolve(1);
  await woken;
});

test("it reaches its own node after the server's listeners have been removed", async () => {
  const { follow, io, write, reads } = await startLive();
  await follow();
  io.removeAllListeners();
  await write(1);
  expect(reads.seen).toHaveLength(2);
});
