import { createAdapter as postgresAdapter } from '@socket.io/postgres-adapter';
import { createAdapter, createShardedAdapter } from '@socket.io/redis-adapter';
import { Pool } from 'pg';
import { createStreamsAdapter } from 'socket.io-driver/redis';
import { until } from '../../soak/until';
import { hearEachOther } from '../support/hearing';
import { collect, next } from '../support/loopback';
import { startPostgres } from '../support/postgres';
import { startRedis } from '../support/redis';
import { closeRedis, connectRedis } from '../support/redis-clients';
import { startDriver } from '../support/serve';

jest.setTimeout(60_000);

let redis: Awaited<ReturnType<typeof startRedis>>;
let postgres: Awaited<ReturnType<typeof startPostgres>>;
const closers: (() => unknown)[] = [];
beforeAll(async () => ([redis, postgres] = await Promise.all([startRedis(), startPostgres()])));
afterAll(async () => {
  await Promise.all(closers.map((close) => close()));
  await Promise.all([redis.stop(), postgres.stop()]);
});

async function client(library): Promise<any> {
  const made = await connectRedis(redis.url, library);
  closers.push(() => closeRedis(made));
  return made;
}

const pair = (create, library, options?) => async () =>
  create(await client(library), await client(library), options);

const onPostgres = (options?) => async () => {
  const pool = new Pool({ connectionString: postgres.url });
  closers.push(() => pool.end());
  return postgresAdapter(pool, options);
};

async function startNode(makeAdapter) {
  const node = await startDriver({}, { adapter: await makeAdapter() });
  const rooms = node.setup('/rooms/:id', {
    methods: {
      say(this: any, text) {
        this.nsp.emit('said', text);
      },
      async count(this: any) {
        return (await this.nsp.fetchSockets()).length;
      },
      clear(this: any) {
        this.nsp.disconnectSockets();
      },
    },
  });
  return { ...node, rooms };
}

async function startTwo(makeAdapter) {
  const [one, two] = [await startNode(makeAdapter), await startNode(makeAdapter)];
  await hearEachOther(one, two);
  return [one, two];
}

const CHARACTERS = [...`"#*?[]\\{}'$;: é\0`];

describe.each([
  ['Redis on node-redis', '', pair(createAdapter, 'node-redis')],
  ['Redis on ioredis', '#', pair(createAdapter, 'ioredis')],
  ['sharded', '#', pair(createShardedAdapter, 'node-redis')],
  ['sharded, static', '', pair(createShardedAdapter, 'ioredis', { subscriptionMode: 'static' })],
  ['Streams', '', async () => createStreamsAdapter(await client('node-redis'), () => {})],
  ['Postgres', '"\0', onPostgres()],
])('%s', (_label, unsafe, makeAdapter) => {
  test('a name is refused before the adapter sees it, or works and touches no other', async () => {
    const [one, two] = await startTwo(makeAdapter);
    const opened = collect(one.io, 'new_namespace');
    const bystander = await two.connect('/rooms/7');
    const overheard = collect(bystander, 'said');
    for (const character of CHARACTERS) {
      let name = `/rooms/7${character}`;
      if (unsafe.includes(character)) {
        await expect(one.connect(name)).rejects.toMatchObject({
          message: expect.stringMatching(/cannot carry .* Percent-encode it/),
          data: { code: 'INVALID_INPUT' },
        });
        expect(() => one.rooms.of(name).namespace).toThrow('Percent-encode');
        expect(() => one.io.of(name)).toThrow('Percent-encode');
        expect(opened.map((it) => it.name)).not.toContain(name);
        name = `/rooms/7%${Buffer.from(character).toString('hex')}`;
      }
      const [near, far] = [await one.connect(name), await two.connect(name)];
      await until(`both nodes have ${name}`, async () => (await near.emitWithAck('count')) === 2);
      near.emit('say', name);
      expect(await next(far, 'said')).toBe(name);
      near.emit('clear');
      await next(far, 'disconnect');
    }
    bystander.emit('say', 'last');
    await until('the bystander hears itself', () => overheard.length > 0);
    expect(overheard).toEqual(['last']);
    expect([...one.errors, ...two.errors]).toEqual([]);
  });
});

test.each(['node-redis', 'ioredis'])(
  'on %s, a wildcard in a name doubles nothing, even after a reconnect, and leaves nothing',
  async (library) => {
    const key = `wild-${library}`;
    const [admin, subscriber] = [await client('ioredis'), await client(library)];
    const one = await startNode(async () =>
      createAdapter(await client(library), subscriber, { key }),
    );
    const two = await startNode(pair(createAdapter, library, { key }));
    const names = ['/rooms/7', '/rooms/*', '/rooms/?', '/rooms/[7]'];
    const sockets = await Promise.all(names.map((name) => one.connect(name)));
    const probes = sockets.map((socket) => collect(socket, 'probe'));
    const heard = sockets.map((socket) => collect(socket, 'said'));

    const isBack = new Promise((resolve) => subscriber.once('ready', resolve));
    await admin.client('KILL', 'TYPE', 'pubsub');
    await isBack;
    await until('each name hears the other node', () => {
      for (const name of names) two.io.of(name).emit('probe');
      return probes.every((it) => it.length);
    });
    for (const name of names) two.io.of(name).emit('said', name);
    for (const name of names) two.io.of(name).emit('end');
    await Promise.all(sockets.map((socket) => next(socket, 'end')));
    expect(heard).toEqual(names.map((name) => [name]));

    await two.io.close();
    for (const socket of sockets) socket.disconnect();
    const listeners = (name) => admin.publish(`${key}#${name}#nobody#`, '');
    await until('no pattern is left', async () =>
      (await Promise.all(names.map(listeners))).every((count) => count === 0),
    );
  },
);

test.each([undefined, { channelPrefix: 'a' }])(
  'Postgres with %j carries long names that start alike, and keeps them apart',
  async (options) => {
    const [one, two] = await startTwo(onPostgres(options));
    // One of the two prefixes puts the end of the channel inside a character.
    const [a, b] = ['a', 'b'].map((end) => `/rooms/x${'€'.repeat(30)}${end}`);
    const [nearA, nearB] = [await one.connect(a), await one.connect(b)];
    const [farA, farB] = [await two.connect(a), await two.connect(b)];
    const overheard = collect(farB, 'said');
    await until('both nodes have it', async () => (await nearA.emitWithAck('count')) === 2);
    nearA.emit('say', Buffer.from('a'));
    expect(await next(farA, 'said')).toEqual(Buffer.from('a'));

    farA.disconnect();
    await until('one node has closed it', async () => (await nearA.emitWithAck('count')) === 1);
    nearB.emit('say', 'b');
    await next(farB, 'said');
    expect(overheard).toEqual(['b']);
    expect([...one.errors, ...two.errors]).toEqual([]);
  },
);

test("the application's own dynamic namespaces are screened too, and the connection stays", async () => {
  const { io, client } = await startNode(onPostgres());
  io.of(/^\/own/);
  const { connect } = client();
  const room = await connect('/rooms/7');
  await expect(connect('/own"')).rejects.toThrow('Percent-encode');
  expect(await room.emitWithAck('count')).toBe(1);
});
