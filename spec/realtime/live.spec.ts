import { ControllerError, currentCall } from 'socket.io-driver';
import { live, wake } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { afterTest, deferred, roundTrip } from '../support/loopback';
import { failure } from '../support/serve';
import { startLive, subscribe } from './live-support';
import { clientOf, recorder } from './support';

const rows = (length: number) =>
  Array.from({ length }, (_, id) => ({ id, title: `Row number ${id}` }));
const turn = () => new Promise(setImmediate);

test('sends the whole value, then what changed, and nothing for an equal value', async () => {
  const { db, follow, write, reads } = await startLive();
  db.value = rows(1000);
  const board = await follow();
  expect(board.frames[0]).toMatchObject({ s: [], k: null, l: 1 });
  expect(board.items).toEqual([{ key: 'id', value: rows(1000) }]);
  expect(reads.seen).toEqual([{ params: { room: '1' }, scope: undefined, shared: undefined }]);

  const moved = rows(1000);
  moved.splice(900, 0, ...moved.splice(100, 1));
  const edited = moved.map((row) => (row.id === 500 ? { ...row, title: 'Edited' } : row));
  for (const value of [rows(1000), moved, edited, 'small']) {
    await write(value);
    await roundTrip(board.socket);
    expect(board.data).toEqual(value);
  }
  expect(board.items.slice(1).map(Object.keys)).toEqual([['change'], ['change'], ['key', 'value']]);
  for (const frame of board.frames.slice(2)) expect(JSON.stringify(frame).length).toBeLessThan(150);
});

test('a call that awaits wake is answered after its write, behind a slow read', async () => {
  const gates: any[] = [];
  const { db, follow, handle, reads } = await startLive({
    read(_, { value, isSlow }) {
      if (!isSlow) return value;
      gates.push(deferred());
      return gates.at(-1).promise.then(() => value);
    },
  });
  const board = await follow();
  db.isSlow = true;
  void wake(handle.namespace, 'value');
  await reads.until(({ length }) => length === 2);
  const shown = [1, 2, 3].map(
    (value) => new Promise((resolve) => board.socket.emit('set', value, () => resolve(board.data))),
  );
  await roundTrip(board.socket);
  await turn();
  expect(gates).toHaveLength(1);
  gates[0].resolve();
  await reads.until(({ length }) => length === 3);
  await roundTrip(board.socket);
  gates[1].resolve();
  expect(await Promise.all(shown)).toEqual([3, 3, 3]);
  expect(reads.seen).toHaveLength(3);
});

test('a write whose wake-up is lost arrives with the poll', async () => {
  const { db, follow } = await startLive({ pollInterval: 20 });
  const board = await follow();
  for (const value of [1, 2]) await board.shows((db.value = value));
  expect(board.items).toHaveLength(3);
});

test('a new subscriber gets no value that was read before it came', async () => {
  const { db, follow } = await startLive();
  const first = await follow();
  db.value = 1;
  expect((await follow()).items).toEqual([{ key: 'id', value: 1 }]);
  await first.shows(1);
});

test('each change in place to shared is seen', async () => {
  const { follow } = await startLive(
    { read: ({ shared }) => shared },
    {
      shared: () => ({ list: rows(3), at: new Date(0) }),
      methods: {
        async change(this: any, n) {
          this.shared.list[1].title = `Title ${n}`;
          this.shared.at.setTime(n);
          await wake(this.nsp, 'value');
          return true;
        },
      },
    },
  );
  const board = await follow();
  for (const n of [1, 2]) {
    await board.socket.emitWithAck('change', n);
    expect([board.data.list[1].title, board.data.at]).toEqual([`Title ${n}`, new Date(n).toJSON()]);
  }
});

test('no byte of a scope reaches another, or of a field that output strips anyone', async () => {
  const parsed = jest.fn((hand) => hand);
  const { enter, write, db, reads } = await startLive({
    scope: ({ handshake }) => handshake.auth,
    read: ({ scope }, { value }) => ({ cards: `${scope.player}'s ${value}`, deck: 'secret' }),
    output: z.object({ cards: z.string() }).transform(parsed),
  });
  const auths = [
    { player: 'ann', table: 1 },
    { table: 1, player: 'ann' },
    { player: 'bob', table: 1 },
  ];
  const sockets = await Promise.all(auths.map((auth) => enter('1', auth)));
  const wire = sockets.map(() => '');
  sockets.forEach((socket, at) => socket.io.engine.on('data', (text) => (wire[at] += text)));
  const hands = sockets.map((socket) => subscribe(socket, 'value'));
  await Promise.all(hands.map((hand) => hand.until(({ data }) => data)));
  await Promise.all(sockets.map(roundTrip));

  reads.seen.length = 0;
  parsed.mockClear();
  await write('ace', { table: 1, player: 'ann' });
  expect([reads.seen.length, parsed.mock.calls.length]).toEqual([1, 1]);
  await write('king');
  await Promise.all(sockets.map(roundTrip));
  expect(hands.map(({ data }) => data.cards)).toEqual(["ann's king", "ann's king", "bob's king"]);
  db.value = 'two';
  expect(await sockets[2].emitWithAck('value')).toEqual({ cards: "bob's two" });
  expect(wire.map((text) => /secret|deck/.test(text))).toEqual([false, false, false]);
  expect([wire[0] + wire[1], wire[2]].map((text) => [/ann/.test(text), /bob/.test(text)])).toEqual([
    [true, false],
    [false, true],
  ]);
});

test('without scope, the parsed first argument is the scope', async () => {
  const { follow, write } = await startLive({
    input: z.union([z.number(), z.string().trim()]).optional(),
    read: ({ scope }, { value }) => [scope, value],
  });
  const boards = [await follow(7), await follow(' 7 '), await follow(8), await follow()];
  await write(1, 7);
  await Promise.all(boards.map(({ socket }) => roundTrip(socket)));
  expect(boards.map(({ data }) => data)).toEqual([
    [7, 1],
    ['7', 1],
    [8, 0],
    [null, 0],
  ]);
  expect((await follow(true)).error.code).toBe('INVALID_INPUT');
});

test.each([
  ['undefined', undefined],
  ['a function', { user: () => {} }],
  ['NaN', [NaN]],
  ['binary data', { id: Buffer.of(1) }],
  ['an instance of a class', { user: new URLSearchParams('id=1') }],
])('a scope with %s is refused, since it has no JSON form of its own', async (what, scope) => {
  const { follow, errors } = await startLive({ scope: () => scope });
  expect((await follow()).error.code).toBe('INTERNAL');
  expect(errors[0].error.message).toBe(`live(): the scope must be a JSON value, and not ${what}`);
});

test('a scope does not change with the object that it was made of', async () => {
  const filter = { user: 'ann' };
  const { follow, write } = await startLive({
    scope: () => filter,
    read: ({ scope }, db) => scope.user + db.value,
  });
  const board = await follow();
  filter.user = 'bob';
  await write(1);
  await board.until(({ items }) => items.length === 2);
  expect(board.data).toBe('ann1');
});

test('an ordinary call gives the current value, also through this.methods', async () => {
  const { enter, db } = await startLive(
    { read: (_, { value }) => ({ value, hidden: true }), output: z.object({ value: z.number() }) },
    {
      methods: {
        async twice(this: any) {
          return [await this.methods.value(), await this.methods.value()];
        },
        async *once(this: any) {
          yield await this.methods.value();
        },
        outer: live({ scope: (socket) => socket.methods.value(), read: ({ scope }) => scope }),
      },
    },
  );
  const socket = await enter();
  const client = clientOf(socket);
  expect(await socket.emitWithAck('value')).toEqual({ value: 0 });
  const now = { value: ++db.value };
  expect(await client.methods.value()).toEqual(now);
  expect(await client.methods.twice()).toEqual([now, now]);
  expect((await client.streams.once().next()).value).toEqual(now);
  await subscribe(socket, 'outer').shows(now);
});

test("another socket's methods give that socket's view, and not the caller's", async () => {
  const { enter } = await startLive(
    { scope: (socket) => socket.handshake.auth.name, read: ({ scope }) => scope },
    {
      methods: {
        views(this: any) {
          return Promise.all([...this.nsp.sockets.values()].map((it) => it.methods.value()));
        },
      },
    },
  );
  const ann = await enter('1', { name: 'ann' });
  await enter('1', { name: 'bob' });
  expect(await ann.emitWithAck('views')).toEqual(['ann', 'bob']);
});

test("read does not run in its first subscriber's call", async () => {
  const { follow } = await startLive({ read: () => currentCall().socket.id });
  expect(await follow()).toMatchObject({ data: undefined, isStale: true });
});

test('throttle spaces the reads out, and the last write still arrives', async () => {
  // The clock moves only between turns, so a pause of the process cannot make a read look late.
  const realNow = performance.now.bind(performance);
  const clock = jest.spyOn(performance, 'now').mockReturnValue(realNow());
  const ticking = setInterval(() => clock.mockReturnValue(realNow()), 1);
  afterTest(() => clearInterval(ticking));
  const times: number[] = [];
  const { follow, write } = await startLive({
    throttle: 50,
    read: (_, db) => (times.push(performance.now()), db.value),
  });
  const board = await follow();
  for (const value of [1, 2]) await Promise.all([write(-1), turn().then(() => write(value))]);
  await board.shows(2);
  expect(times.length).toBeGreaterThan(2);
  times.slice(1).forEach((time, index) => expect(time - times[index]).toBeGreaterThan(49));
});

test('a new subscriber does not wait out the throttle for a value that nothing has woken', async () => {
  const { follow, reads } = await startLive({ throttle: 60_000 });
  await follow();
  expect([(await follow()).data, reads.seen.length]).toEqual([0, 1]);
});

test('a call and a reconnect do wait for it, so that neither steps back', async () => {
  const { follow, db } = await startLive({ throttle: 100 });
  const { socket } = await follow();
  db.value = 1;
  expect(await socket.emitWithAck('value')).toBe(1);
  db.value = 2;
  const frames = recorder();
  socket.on('$rpc', frames.push).emit('$rpc', { i: -1, e: 'value', w: 1, k: null });
  const isItem = ({ r, s }) => r === -1 && s.length;
  expect((await frames.until((seen) => seen.some(isItem))).find(isItem).s[0].value).toBe(2);
});

test('key names the property that identifies items', async () => {
  const list = rows(50).map(({ id, title }) => ({ sku: id, title }));
  const { db, follow, write } = await startLive({ key: 'sku' });
  db.value = list;
  const board = await follow();
  await write([{ ...list[49], done: 1 }, ...list.slice(0, 49)]);
  await roundTrip(board.socket);
  expect(board.items[0].key).toBe('sku');
  expect(board.items[1]).toEqual({
    change: {
      a: [
        [49, { o: { done: { v: 1 } } }],
        [0, 49],
      ],
    },
  });
});

test('middleware and scope can refuse a subscription and a call', async () => {
  const refuse = (code) => {
    throw new ControllerError(code, 'No');
  };
  const { follow } = await startLive(
    { scope: (_, name) => (name === 'mine' ? name : refuse('FORBIDDEN')) },
    { use: (call, next) => (call.args[0] === 'early' ? refuse('EARLY') : next()) },
  );
  const boards = [await follow('mine'), await follow('yours'), await follow('early')];
  expect(boards.map(({ error }) => error?.code)).toEqual([undefined, 'FORBIDDEN', 'EARLY']);
  expect(await boards[0].socket.emitWithAck('value', 'yours')).toEqual(failure('FORBIDDEN'));
});

test('bad options throw, and name the cause', async () => {
  const { setup } = await startLive();
  const read = () => 0;
  expect(() => live({} as any)).toThrow('"read" must be a function');
  expect(() => live({ read, output: undefined })).toThrow('"output" must be a Standard Schema');
  expect(() => live({ read, throttle: -1 })).toThrow('"throttle" must be');
  expect(() => live({ read, keys: 'id' } as any)).toThrow('"keys" is not a known key');
  const adding = (more) => () =>
    setup('/b', { methods: { value: { ...live({ read }), ...more } } });
  expect(adding({ output: z.number() })).toThrow('belongs in the options of live()');
  expect(adding({ emit: { event: 'value' } })).toThrow('cannot be used with a live value');
});

test('a method that reads the value through this.methods shares the reads of its subscribers', async () => {
  const { follow, db } = await startLive(
    {},
    {
      methods: {
        summary(this: any) {
          return this.methods.value();
        },
      },
    },
  );
  const board = await follow();
  db.value = 1;
  expect(await board.socket.emitWithAck('summary')).toBe(1);
  await roundTrip(board.socket);
  expect(board.data).toBe(1);
});

test("a date is sent as its own toJSON writes it, as in any method's result", async () => {
  class Day extends Date {
    override toJSON() {
      return this.toISOString().slice(0, 10);
    }
  }
  const { follow, write, db } = await startLive();
  db.value = { due: new Day(0) };
  const board = await follow();
  expect(board.data).toEqual({ due: '1970-01-01' });
  expect(await board.socket.emitWithAck('value')).toEqual({ due: '1970-01-01' });
  await write({ due: new Day(86_400_000) });
  await board.shows({ due: '1970-01-02' });
});
