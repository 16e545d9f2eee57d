import { createServer } from 'node:http';
import { createAdapter } from '@socket.io/postgres-adapter';
import { Pool } from 'pg';
import { Server } from 'socket.io';
import { Adapter } from 'socket.io-adapter';
import { driver } from 'socket.io-driver';
import { presence } from 'socket.io-driver/realtime';
import { until } from '../../soak/until';
import { afterTest, collect, deferred, next } from '../support/loopback';
import { startPostgres } from '../support/postgres';
import { startDriver } from '../support/serve';

// Two servers in this process, so that their pools can be seen. realtime/ has separate processes.

jest.setTimeout(60_000);

let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => (postgres = await startPostgres()));
afterAll(() => postgres.stop());

const newPool = (url = postgres.url) => new Pool({ connectionString: url, max: 2 });
const listeningConnectionOf = (io) => io.sockets.adapter.client.client;

async function startNode(url?) {
  const pool = newPool(url);
  const node = await startDriver({}, { adapter: createAdapter(pool) });
  // It hangs if a connection was never given back.
  afterTest(() => node.io.close().then(() => pool.end()));
  const rooms = node.setup('/rooms/:id', { guard: (socket) => !socket.nsp.name.includes('shut') });
  return { ...node, pool, rooms };
}

async function startPair(url?) {
  const [one, two] = [await startNode(url), await startNode(url)];
  const [near, far] = [await one.connect('/rooms/7'), await two.connect('/rooms/7')];
  const room = one.io.of('/rooms/7');
  const probes = collect(far, 'probe');
  async function linked() {
    probes.length = 0;
    await until('the nodes hear each other', () => room.emit('probe') && probes.length > 0);
  }
  await linked();
  /** Broadcasts each value, and checks that both clients get just those, in order. */
  async function expectDelivered(values: unknown[]) {
    const heard = [near, far].map((socket) => collect(socket, 'said'));
    for (const value of values) room.emit('said', value);
    room.emit('end');
    await Promise.all([next(near, 'end'), next(far, 'end')]);
    for (const list of heard) expect(list).toEqual(values);
  }
  return { one, two, near, far, room, linked, expectDelivered };
}

test('a burst of short, long, binary and equal broadcasts arrives whole and in order', async () => {
  const { expectDelivered, one, two } = await startPair();
  const odd = ['x'.repeat(100_000), Buffer.from('b'), 'same', 'same', `'"\\{,}\0`];
  await expectDelivered(Array.from({ length: 1200 }, (_, i) => odd[i % 100] ?? i));
  expect([...one.errors, ...two.errors]).toEqual([]);
});

test("a pattern's disconnectSockets does not overtake a farewell", async () => {
  const { one, two, near, far, room } = await startPair();
  const sockets = [near, far, await two.connect('/rooms/only-there')];
  const heard = sockets.map((socket) => collect(socket, 'said'));
  room.emit('said', 'goodbye');
  one.rooms.namespace.disconnectSockets();
  await Promise.all(sockets.map((socket) => next(socket, 'disconnect')));
  expect(heard).toEqual([['goodbye'], ['goodbye'], []]);
});

test("no size around NOTIFY's limit is lost", async () => {
  const { expectDelivered } = await startPair();
  await expectDelivered(Array.from({ length: 300 }, (_, i) => 'x'.repeat(7700 + i)));
});

test('names that clients try take nothing of the pool, and leave no LISTEN behind', async () => {
  const { one, expectDelivered } = await startPair();
  const acquired = collect(one.pool, 'acquire');
  const { open } = one.client();
  const names = Array.from({ length: 200 }, (_, i) => `/rooms/shut${i}`);
  await Promise.all(names.map((name) => next(open(name), 'connect_error')));
  await expectDelivered(['after']);
  expect(acquired).toEqual([]);
  const client = listeningConnectionOf(one.io);
  const { rows } = await client.query('SELECT pg_listening_channels() AS name ORDER BY 1');
  expect(rows.map(({ name }) => name)).toEqual(['socket.io#/', 'socket.io#/rooms/7']);
});

test('more outages than the pool has connections are reported, and outlasted', async () => {
  const { one, near, room, linked, expectDelivered } = await startPair();
  for (const end of [postgres.kill, postgres.shutDown, postgres.kill]) {
    await end();
    room.emit('local', Buffer.from('still'));
    expect(await next(near, 'local')).toEqual(Buffer.from('still'));
    await postgres.restart();
    await linked();
    await expectDelivered([1, Buffer.from('2'), 3]);
  }
  expect(new Set(one.errors.map(({ event }) => event))).toEqual(new Set(['adapter']));
});

test('a long name reaches a node that has only the adapter', async () => {
  const name = '/rooms/x'.padEnd(40, '€');
  const pool = newPool();
  const plain = new Server({ adapter: createAdapter(pool) });
  afterTest(async () => {
    for (const it of [name, '/']) await plain.of(it).adapter.close();
    await pool.end();
  });
  const heard = collect(plain.of(name), 'hello');
  const room = (await startNode()).io.of(name);
  await until('it is heard', () => room.serverSideEmit('hello', 1) && heard.length > 0);
});

test("text that the database's encoding lacks is reported, and costs others nothing", async () => {
  await postgres.query("CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0");
  const { one, two, room, expectDelivered } = await startPair(
    postgres.url.replace(/\w+$/, 'latin'),
  );
  const heard = collect(['/rooms/☃', '/rooms/8'].map((name) => one.io.of(name))[1], 'hello');
  room.emit('lost', '☃');
  await expectDelivered(['kept']);
  expect(one.errors[0]!.error.message).toMatch(/no equivalent in encoding/);
  const sender = two.io.of('/rooms/8');
  await until('it is heard', () => sender.serverSideEmit('hello', 1) && heard.length > 0);
});

test('an adapter that is built differently is left alone, with a warning, and names are screened', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  afterTest(() => warn.mockRestore());
  const link = Object.freeze({ pool: {}, channels: [] });
  const adapter = class extends Adapter {
    client = link;
  };
  const { setup, connect } = await startDriver({}, { adapter });
  setup('/rooms/:id', {});
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/not built like 0.5/)]]);
  await connect('/rooms/7');
  await expect(connect('/rooms/"')).rejects.toThrow('Percent-encode');
});

describe('closing', () => {
  /** Closing gives the last messages a second, and a busy machine may need more. */
  function waitWithoutLimit() {
    const deadline = require('../../lib/server/support/deadline');
    const { settlesWithin } = deadline;
    return jest
      .spyOn(deadline, 'settlesWithin')
      .mockImplementation((work) => settlesWithin(work, Infinity));
  }
  let unlimited: jest.SpyInstance;
  beforeEach(() => void (unlimited = waitWithoutLimit()));

  /** A node that the test closes, and another that it hears and is heard by. */
  async function startClosing() {
    const other = await startNode();
    const pool = newPool();
    const node = await startDriver({}, { adapter: createAdapter(pool) });
    const [near, far] = [await node.connect('/'), await other.connect('/')];
    const probes = [collect(far, 'there'), collect(near, 'back')];
    await until('the nodes hear each other', () => {
      node.io.emit('there');
      other.io.emit('back');
      return listeningConnectionOf(node.io) && probes.every((it) => it.length > 0);
    });
    return { ...node, pool, other, far };
  }

  test('what is emitted just before it reaches the other node, in order', async () => {
    const { io, pool, errors, far } = await startClosing();
    const farewells = ['first', Buffer.from('now'), 'x'.repeat(9000), 'last'];
    const heard = collect(far, 'said');
    const ended = next(far, 'end');
    for (const it of farewells) io.emit('said', it);
    io.emit('end');
    await io.close();
    await pool.end();
    await ended;
    expect(heard).toEqual(farewells);
    expect(errors).toEqual([]);
  });

  test('no connection that listens is left in the pool', async () => {
    const { io, pool } = await startClosing();
    afterTest(() => pool.end());
    await io.close();
    const connections = [await pool.connect(), await pool.connect()];
    afterTest(() => connections.forEach((it) => it.release()));
    for (const connection of connections) {
      expect((await connection.query('SELECT pg_listening_channels()')).rows).toEqual([]);
    }
  });

  test('long messages that wait their turn are not fetched from the ended pool', async () => {
    const { io, pool, errors, other } = await startClosing();
    const notified = collect(listeningConnectionOf(io), 'notification');
    const fetched = deferred();
    const query = jest.spyOn(pool, 'query').mockReturnValueOnce(fetched.promise as never);
    for (let i = 0; i < 3; i++) other.io.emit('long', Buffer.from([i]));
    const long = () => notified.filter(({ payload }) => payload.includes('attachmentId'));
    await until('all three are announced', () => long().length === 3);
    const rows = await postgres.query('SELECT payload FROM socket_io_attachments');
    await io.close();
    await pool.end();
    fetched.resolve({ rows });
    await new Promise(setImmediate);
    expect(query).toHaveBeenCalledTimes(1);
    expect(errors).toEqual([]);
  });

  test('a database that does not answer is given up on, and asked for nothing more', async () => {
    const { io, pool, errors } = await startClosing();
    afterTest(() => pool.end());
    const cutOff = listeningConnectionOf(io)
      .query('SELECT pg_sleep(600)')
      .catch(() => {});
    io.emit('stuck');
    await new Promise(setImmediate);
    const query = jest.spyOn(pool, 'query');
    unlimited.mockRestore();
    await io.close();
    await cutOff;
    await new Promise(setImmediate);
    expect(query).not.toHaveBeenCalled();
    expect(errors[0]!.error.message).toMatch('did not take the last messages');
  });

  test('a second time, it leaves the ended pool alone', async () => {
    const { io, pool, errors } = await startClosing();
    await io.close();
    await pool.end();
    await io.close();
    expect(errors).toEqual([]);
  });

  test('an emit after the last socket has left does not make other nodes wait for the namespace', async () => {
    const { two, near, far, room } = await startPair();
    for (const socket of room.sockets.values()) socket.on('disconnect', () => room.emit('left'));
    near.disconnect();
    await next(far, 'left');
    expect(await two.io.of('/rooms/7').adapter.serverCount()).toBe(1);
  });

  test('nor does an answer that comes after the namespace has closed', async () => {
    const { one, two, near, far, room } = await startPair();
    const there = two.io.of('/rooms/7');
    const questions = collect(room, 'question');
    await until('it is asked', () => there.serverSideEmit('question', () => {}) && questions[0]);
    near.disconnect();
    await until('it has closed', () => !(one.io as any)._nsps.has('/rooms/7'));
    questions[0]('late');
    room.emit('answered');
    await next(far, 'answered');
    expect(await there.adapter.serverCount()).toBe(1);
  });

  test("presence's last message does not make other nodes wait for the node", async () => {
    const { io, pool, setup, connect, other } = await startClosing();
    afterTest(() => pool.end());
    const online = {
      extends: [presence({ nodeTimeout: 600_000 })],
      emitters: {
        count(this: any) {
          return this.methods._presenceCount();
        },
      },
    };
    setup('/online', online);
    const there = other.setup('/online', online);
    await connect('/online');
    await until('it is listed', () => there.all.count() === 1);
    await io.close();
    await until('it has left', () => there.all.count() === 0);
    expect(await other.io.sockets.adapter.serverCount()).toBe(1);
  });

  test('it may come before the first connection', async () => {
    const pool = newPool();
    const io = new Server(createServer(), { adapter: createAdapter(pool) });
    const errors: unknown[] = [];
    driver(io, { onError: (error) => errors.push(error) });
    await io.close();
    await pool.end();
    expect(errors).toEqual([]);
  });
});
