import { performance } from 'node:perf_hooks';
import fc from 'fast-check';
import { driver } from 'socket.io-driver';
import { backlogOf, hasUnreadPast } from '../../../lib/server/writing';
import { afterTest, collect, next, roundTrip } from '../../support/loopback';
import { countWrites, inOneTurn, startRoom, turn, upTo } from './support';

const emits = (target, count: number) => upTo(count).map((n) => () => target.emit('n', n));

// Whether a turn is overdue, or the event loop has slept, is not left to the machine's load.
let clock, idleTime;
beforeEach(() => {
  clock = jest.spyOn(performance, 'now').mockReturnValue(0);
  idleTime = jest.spyOn(performance.nodeTiming, 'idleTime', 'get').mockReturnValue(0);
});

test('the first packet of a turn leaves at once, and the rest in one write when it ends', async () => {
  const { room, join } = await startRoom();
  const members = [await join(), await join()];
  const writes = members.map(({ socket }) => countWrites(socket));
  const written = () => writes.map((count) => count());
  const [first, ...later] = emits(room, 20);
  const counts = await inOneTurn([() => (first(), written()), ...later, written]);
  expect([counts[0], counts.at(-1)]).toEqual([
    [1, 1],
    [1, 1],
  ]);
  await turn();
  expect(written()).toEqual([2, 2]);
  for (const { remote, seen } of members) {
    await roundTrip(remote);
    expect(seen).toEqual(upTo(20));
  }
});

test('the write that follows a sleep of the event loop does not count as a first', async () => {
  const { socket } = await (await startRoom()).join();
  const writes = countWrites(socket);
  idleTime.mockReturnValue(1);
  const counts = await inOneTurn([...emits(socket, 10), writes]);
  await turn();
  expect([counts.at(-1), writes()]).toEqual([2, 3]);
});

test('a connection that has been busy waits for nothing once it is quiet', async () => {
  const { socket } = await (await startRoom()).join();
  await inOneTurn(emits(socket, 5));
  await turn();
  await turn();
  const writes = countWrites(socket);
  socket.emit('n', 5);
  expect(writes()).toBe(1);
});

test('in a long turn, packets leave when they are overdue, and volatile ones still follow', async () => {
  const { join } = await startRoom();
  const [busy, other] = [await join(), await join()];
  const writes = countWrites(busy.socket);
  const results = await inOneTurn([
    ...emits(busy.socket, 3),
    () => {
      clock.mockReturnValue(21);
      other.socket.emit('n', 0);
      busy.socket.volatile.emit('n', 3);
      return writes();
    },
  ]);
  expect(results.at(-1)).toBe(2);
  await roundTrip(busy.remote);
  expect(busy.seen).toEqual(upTo(4));
});

test('each member gets its own packets in order, whatever their kinds and sizes', async () => {
  const { room, join } = await startRoom();
  const members = [await join(), await join(), await join()];
  // Around each size at which a frame's header, or the way to write it, changes.
  const size = fc.oneof(
    ...[8, 118, 32_760, 65_525].map((at) => fc.integer({ min: at - 8, max: at + 12 })),
  );
  const text = fc.tuple(fc.constantFrom('a', 'é', '語', '😀'), size).map(([it, n]) => it.repeat(n));
  const send = fc.record({
    value: fc.oneof(
      fc.nat(),
      fc.nat(),
      text,
      size.map((n) => Buffer.alloc(n, n)),
    ),
    member: fc.nat(2),
    to: fc.constantFrom('all', 'all', 'others', 'one'),
  });
  const property = fc.asyncProperty(
    fc.array(fc.array(send, { maxLength: 3 })),
    async (callbacks) => {
      const expected: unknown[][] = members.map(() => []);
      const run = ({ value, member, to }) => {
        const { socket } = members[member];
        ({ all: room, others: socket.broadcast, one: socket })[to].emit('n', value);
        expected.forEach((list, index) => {
          if (to === 'all' || (to === 'one') === (index === member)) list.push(value);
        });
      };
      await inOneTurn(callbacks.map((sends) => () => sends.forEach(run)));
      await Promise.all(members.map(({ remote }) => roundTrip(remote)));
      const brief = (list) => list.map((it) => (Buffer.isBuffer(it) ? [it.toString('hex')] : it));
      expect(members.map(({ seen }) => brief(seen.splice(0)))).toEqual(expected.map(brief));
    },
  );
  await fc.assert(property, { seed: 14, numRuns: 60 });
});

test('a buffer that is used again later in the turn arrives as it was emitted', async () => {
  const { socket, remote, seen } = await (await startRoom()).join();
  const buffer = Buffer.alloc(4);
  await inOneTurn(upTo(4).map((n) => () => socket.emit('n', buffer.fill(n))));
  await roundTrip(remote);
  expect(seen).toEqual(upTo(4).map((n) => Buffer.alloc(4, n)));
});

test("Engine.IO's events and callbacks still see each packet", async () => {
  const { socket, remote } = await (await startRoom()).join();
  const [created, flushed] = [collect(socket.conn, 'packetCreate'), collect(socket.conn, 'flush')];
  const sent: number[] = [];
  const write = (n) => () => socket.conn.write(`2/a,["n",${n}]`, {}, () => sent.push(n));
  await inOneTurn(upTo(3).map(write));
  await roundTrip(remote);
  await roundTrip(remote);
  expect(created.slice(0, 3).map(({ data }) => data)).toEqual(upTo(3).map((n) => `2/a,["n",${n}]`));
  expect(flushed.flat()).toEqual(created);
  expect(sent).toEqual(upTo(3));
});

test("packets leave under a test's fake timers", async () => {
  const { socket, remote } = await (await startRoom()).join();
  jest.useFakeTimers({ doNotFake: ['nextTick', 'performance'] });
  afterTest(() => jest.useRealTimers());
  socket.emit('first');
  socket.emit('second', 2);
  expect(await next(remote, 'second')).toBe(2);
});

describe('volatile packets', () => {
  test.each([true, false])(
    'all reach a client that reads (gathering: %s)',
    async (gatherWrites) => {
      const { room, join } = await startRoom({ gatherWrites });
      const { remote, seen } = await join();
      for (let round = 0; round < 3; round++) {
        await inOneTurn(upTo(50).map((n) => () => room.volatile.emit('n', round * 50 + n)));
      }
      await roundTrip(remote);
      expect(seen).toEqual(upTo(150));
    },
  );

  test('are dropped for a client that is backed up', async () => {
    const { socket, remote, seen } = await (await startRoom()).join();
    const { ws } = remote.io.engine.transport;
    ws.pause();
    while (socket.conn.transport.writable) {
      socket.emit('filler', 'x'.repeat(1_000_000));
      await turn();
    }
    await inOneTurn(upTo(5).map((n) => () => socket.volatile.emit('n', n)));
    ws.resume();
    await roundTrip(remote);
    expect(seen).toEqual([]);
  });

  test('cannot pile up within one turn', async () => {
    const { socket } = await (await startRoom()).join();
    const flood = () => {
      for (let n = 0; n < 5000; n++) socket.volatile.emit('n', 'x'.repeat(1000));
      return backlogOf(socket.conn);
    };
    const [, backlog] = await inOneTurn([() => socket.emit('first'), flood]);
    expect(backlog).toBeLessThan(200_000);
  });
});

describe('unread output', () => {
  test('includes gathered packets, which yet never get a reading client dropped', async () => {
    const { socket, remote, seen } = await (await startRoom()).join();
    const { conn } = socket;
    const results = await inOneTurn([
      ...emits(socket, 30),
      () => [backlogOf(conn) > 1000, hasUnreadPast(conn, 1000)],
    ]);
    expect(results.at(-1)).toEqual([true, false]);
    await roundTrip(remote);
    expect(seen).toEqual(upTo(30));
  });

  test('is noticed when it is made of many small packets', async () => {
    const limits = { unreadBytes: 1_000_000 };
    const { join, errors } = await startRoom({ limits }, {}, { methods: { ping: () => 1 } });
    const { socket, remote } = await join();
    const { ws } = remote.io.engine.transport;
    ws.pause();
    afterTest(() => ws.terminate());
    while (socket.connected) {
      await inOneTurn(upTo(50).map(() => () => socket.emit('n', 'x'.repeat(2000))));
      remote.emit('ping', () => {});
    }
    expect(errors).toMatchObject([{ error: { details: { limit: 'unreadBytes' } } }]);
  });
});

describe('it is off', () => {
  async function expectOneWriteEach({ socket, remote, seen }) {
    const writes = countWrites(socket);
    await inOneTurn(emits(socket, 5));
    expect(writes()).toBe(5);
    await roundTrip(remote);
    expect(seen).toEqual(upTo(5));
  }

  test('when any driver of the server says so', async () => {
    const { io, join } = await startRoom();
    driver(io, { gatherWrites: false });
    driver(io, { gatherWrites: true });
    await expectOneWriteEach(await join());
    expect(() => driver(io, { gatherWrites: 0 as any })).toThrow(/gatherWrites.*true or false/);
  });

  test.each([
    ['flush', (conn) => conn],
    ['close', (conn) => conn],
    ['send', (conn) => conn.transport],
  ])('where another library has replaced %s', async (name, ownerOf) => {
    const { io, join } = await startRoom();
    io.engine.on('connection', (conn) => {
      const owner = ownerOf(conn);
      owner[name] = owner[name].bind(owner);
    });
    await expectOneWriteEach(await join());
  });

  test('where the WebSocket shows no TCP socket', async () => {
    const { io, join } = await startRoom();
    io.engine.on('connection', ({ transport }) => {
      const ws = transport.socket;
      transport.socket = { send: ws.send.bind(ws), close: ws.close.bind(ws) };
    });
    const { socket, remote, seen } = await join();
    const send = jest.spyOn(socket.conn.transport.socket, 'send');
    await inOneTurn(emits(socket, 5));
    expect(send).toHaveBeenCalledTimes(5);
    await roundTrip(remote);
    expect(seen).toEqual(upTo(5));
  });
});
