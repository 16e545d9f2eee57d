import { ControllerError } from 'socket.io-driver';
import { live } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { deferred, roundTrip } from '../support/loopback';
import { FAILING, INTERNAL, startDriver } from '../support/serve';
import { startLive, subscribe } from './live-support';
import { clientOf } from './support';

const times = <T>(length: number, make: (index: number) => T) =>
  Array.from({ length }, (_, index) => make(index));

test.each(FAILING)(
  'while a read %s, 500 subscribers are stale, with one report for each read',
  async (_, failing) => {
    const error = new Error('The database is down');
    const began: number[] = [];
    const { db, enter, write, reads, errors, reported } = await startLive({
      read: (_, { value, isDown }) =>
        isDown ? (began.push(performance.now()), failing(error)()) : value,
    });
    const sockets = await Promise.all(times(10, () => enter()));
    const boards = sockets.flatMap((socket) => times(50, () => subscribe(socket, 'value')));
    await Promise.all(boards.map((board) => board.shows(0)));

    db.isDown = true;
    await write(1);
    await Promise.all(boards.map((board) => board.until(({ isStale }) => isStale)));
    await reported(3);
    expect(errors).toMatchObject(began.map(() => ({ error, event: 'value' })));
    expect([began[1] - began[0] > 195, began[2] - began[1] > 395]).toEqual([true, true]);

    db.isDown = false;
    reads.seen.length = 0;
    await Promise.all(boards.map((board) => board.shows(1)));
    expect(reads.seen).toHaveLength(1);
    expect(boards[499].items.map(Object.keys)).toEqual([
      ['key', 'value'],
      ['stale'],
      ['key', 'value'],
    ]);
  },
);

test('in an outage a new subscriber waits and a call fails, and an equal value then ends it', async () => {
  const { db, follow, write } = await startLive({
    read: (_, { isDown }) => (isDown ? Promise.reject(new Error('Down')) : 'same'),
  });
  const early = await follow();
  db.isDown = true;
  await write(0);
  const late = await follow();
  expect(await late.socket.emitWithAck('value')).toEqual(INTERNAL);
  db.isDown = false;
  await write(0);
  await Promise.all([early, late].map(({ socket }) => roundTrip(socket)));
  const whole = { key: 'id', value: 'same' };
  expect(early.items).toEqual([whole, { stale: true }, { stale: false }]);
  expect(late.items).toEqual([{ stale: true }, whole]);
});

test('wake-ups in an outage cause no busy loop', async () => {
  const began: number[] = [];
  const { follow, write } = await startLive({
    read: () => (began.push(performance.now()), Promise.reject(new Error('Down'))),
  });
  await follow();
  for (const value of [1, 2]) await write(value);
  expect([began[1] - began[0] > 99, began[2] - began[1] > 99]).toEqual([true, true]);
});

test('a value that output refuses is not sent, and is read again', async () => {
  const { follow, write, errors } = await startLive({ output: z.number() });
  const board = await follow();
  await write('secret');
  await write(1);
  await board.shows(1);
  expect(board.items.map(({ value, stale }) => value ?? stale)).toEqual([0, true, 1]);
  expect(errors[0].error.message).toContain('"value" does not match its output schema');
});

test('a read that hangs is given up, and its late result is ignored', async () => {
  const late = deferred();
  const { db, follow, write, reads, reported } = await startLive();
  const board = await follow();
  const timers = jest.spyOn(globalThis, 'setTimeout');
  void write(late.promise);
  await reads.until(({ length }) => length === 2);
  db.value = 2;
  timers.mock.calls.findLast(([, delay]) => delay === 30_000)![0]();
  expect((await reported())[0].error.message).toContain('did not settle');
  await board.shows(2);
  late.resolve(1);
  await roundTrip(board.socket);
  expect(board.data).toBe(2);
});

test('wake gives up after 5 s', async () => {
  const { follow, write, reads } = await startLive();
  await follow();
  const timers = jest.spyOn(globalThis, 'setTimeout');
  const woken = write(new Promise(() => {}));
  await reads.until(({ length }) => length === 2);
  const last = timers.mock.calls.findLastIndex(([, delay]) => delay === 5000);
  clearTimeout(timers.mock.results[last].value);
  timers.mock.calls[last][0]();
  await expect(woken).resolves.toBeUndefined();
});

const cycle: any = {};
cycle.self = [cycle];
test.each<[string, () => unknown, string, string]>([
  [
    'is refused by read',
    () => Promise.reject(new ControllerError('GONE', 'Deleted')),
    'GONE',
    'Deleted',
  ],
  ['has a cycle', () => cycle, 'INTERNAL', 'it has a cycle'],
  ['has binary data', () => ({ file: Buffer.alloc(1) }), 'INTERNAL', 'it has binary data'],
  ['has a BigInt', () => [1n], 'INTERNAL', 'A BigInt cannot be sent'],
  [
    'is too large',
    () => '€'.repeat(1.5e6),
    'LIMIT_EXCEEDED',
    'has 4500002 bytes, and may have 4194304',
  ],
])('a value that %s ends its own subscriptions, and says why', async (_, bad, code, why) => {
  const { follow, write, errors } = await startLive({
    input: z.string(),
    read: ({ scope }, { value }) => (scope === 'bad' && value ? bad() : value),
  });
  const boards = [await follow('bad'), await follow('bad')];
  const good = subscribe(boards[0].socket, 'value', 'good');
  await good.shows(0);
  await write(1);
  for (const board of [...boards, await follow('bad')]) {
    expect(await board.failure()).toMatchObject({ code, message: expect.stringContaining(why) });
  }
  expect(errors[0].error.message).toContain(why);
  await write(2);
  await good.shows(2);
});

test('a subscriber that stops reading holds up nobody, and then skips to the latest', async () => {
  const { io, db, follow, write } = await startLive();
  const valueOf = (n: number) => ({ same: 'x'.repeat(20_000), text: `${n}`.padEnd(10_000) });
  db.value = valueOf(0);
  const [slow, fast] = [await follow(), await follow()];
  fast.cancel();
  const { ws } = slow.socket.io.engine.transport;
  ws.pause();
  for (let n = 1; n <= 10_000; n++) await write(valueOf(n));
  const { conn } = io.of('/rooms/1').sockets.get(slow.socket.id)!;
  expect((conn as any).writeBuffer.length).toBeLessThan(60);
  expect((await follow()).data).toEqual(valueOf(10_000));
  ws.resume();
  await slow.until(({ data }) => data.text.startsWith('10000 '));
  expect(slow.data).toEqual(valueOf(10_000));
  // The rest is what the operating system's buffers took.
  expect(slow.items.length).toBeLessThan(5000);
});

test('a subscriber that has no credit holds up nobody, and gets one change for many', async () => {
  const { db, enter, write } = await startLive();
  const list = times(50, (id) => ({ id, n: 0 }));
  db.value = list;
  const stream = clientOf(await enter())
    .with({ window: 1 })
    .streams.value();
  await stream.next();
  for (const n of [1, 2, 3]) await write(list.with(0, { id: 0, n }));
  expect((await stream.next()).value).toEqual({
    change: {
      a: [
        [0, { o: { n: { v: 3 } } }],
        [1, 49],
      ],
    },
  });
});

test('a client that opens scopes and leaves them has no more reads under way than streams', async () => {
  const database = deferred();
  const { enter, reads, write } = await startLive(
    { input: z.number(), read: () => database.promise },
    {},
    { limits: { streams: 3 } },
  );
  const socket = await enter();
  const boards: any[] = [];
  for (const scope of times(10, Number)) {
    boards.push(subscribe(socket, 'value', scope));
    await roundTrip(socket);
    boards.at(-1).cancel();
  }
  expect(await boards[9].failure()).toMatchObject({ details: { limit: 'streams' } });
  expect(reads.seen).toHaveLength(3);
  database.resolve('there');
  await write(0);
  expect(reads.seen).toHaveLength(3);
  await subscribe(socket, 'value', 0).shows('there');
});

test('a subscriber that comes during the read of one that has left waits for it', async () => {
  const database = deferred();
  const { db, enter, reads } = await startLive();
  const socket = await enter();
  db.value = database.promise;
  const first = subscribe(socket, 'value');
  await reads.until(({ length }) => length);
  first.cancel();
  await first.failure();
  db.value = 'new';
  const second = subscribe(socket, 'value');
  await roundTrip(socket);
  expect(reads.seen).toHaveLength(1);
  database.resolve('old');
  await second.shows('new');
  expect(second.items).toHaveLength(1);
});

test.each([
  ['a refusal', new ControllerError('NOT_FOUND', 'No such board')],
  ['a failure', new Error('The database is down')],
])('%s of a read that began before them ends no subscription or call', async (_, error) => {
  const gate = deferred();
  const { db, enter, reads } = await startLive({
    read: (_, { value }) => value || gate.promise.then(() => Promise.reject(error)),
  });
  const socket = await enter();
  const early = socket.emitWithAck('value');
  await reads.until(({ length }) => length);
  db.value = 1;
  const [call, late] = [socket.emitWithAck('value'), subscribe(socket, 'value')];
  await late.until(() => late.frames.length);
  gate.resolve();
  expect([await early, await call]).toEqual([{ error: expect.anything() }, 1]);
  await late.shows(1);
});

test('after a reload in the middle of a read, read is given the new shared', async () => {
  const { setup, connect } = await startDriver();
  const [reading, gate] = [deferred(), deferred()];
  const value = live({
    read: ({ shared }) => (reading.resolve(), gate.promise.then(() => shared)),
  });
  const handle = setup('/a', { shared: () => ({ version: 1 }), methods: { value } });
  subscribe(await connect('/a'), 'value');
  await reading.promise;
  await handle.remove();
  setup('/a', { shared: () => ({ version: 2 }), methods: { value } });
  const page = subscribe(await connect('/a'), 'value');
  await page.until(() => page.frames.length);
  gate.resolve();
  await page.until(({ data }) => data);
  expect(page.data).toEqual({ version: 2 });
});
