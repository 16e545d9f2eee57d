import { setTimeout as sleep } from 'node:timers/promises';
import { createAdapter } from '@socket.io/redis-adapter';
import { createStreamsAdapter, redisReceipts } from 'socket.io-driver/redis';
import { until } from '../../soak/until';
import { callThroughCuts, upTo } from '../server/receipts/random-cuts';
import { serveRetrying } from '../server/receipts/support';
import { hearEachOther, hears } from '../support/hearing';
import { afterTest, collect, deferred, next } from '../support/loopback';
import { startRedis } from '../support/redis';
import {
  ALL_LIBRARIES,
  closeRedis,
  connectCluster,
  connectRedis,
  LIBRARIES,
} from '../support/redis-clients';
import { command, startCluster } from '../support/redis-topologies';
import { startDriver } from '../support/serve';

const ADAPTERS = ['redis', 'streams'];

async function startLone() {
  const redis = await startRedis();
  afterTest(redis.stop);
  return redis;
}

/** A server with `/rooms/:id`. `subscriber` is the connection that the adapter subscribes on. */
async function startNode(adapter: string, connect: () => Promise<any>, serverOptions = {}) {
  const clients = [await connect()];
  const [client] = clients;
  if (adapter === 'redis') clients.push(await connect());
  const duplicate = client.duplicate.bind(client);
  client.duplicate = (...args) => clients[clients.push(duplicate(...args)) - 1];
  afterTest(() => clients.forEach(closeRedis));
  const node = await startDriver(
    {},
    {
      adapter:
        adapter === 'redis'
          ? createAdapter(client, clients[1])
          : createStreamsAdapter(client, () => {}),
      ...serverOptions,
    },
  );
  node.setup('/rooms/:id', {});
  return { ...node, subscriber: clients.at(-1) };
}

async function getsBroadcasts(listener, speaker) {
  const heard = collect(await listener.connect('/'), 'probe');
  await until('a broadcast arrives', () => speaker.io.emit('probe') && heard.length);
}

test.each(ADAPTERS)(
  'ioredis, %s adapter: namespaces that open before the subscriber is ready again hear others',
  async (adapter) => {
    const redis = await startLone();
    const start = () => startNode(adapter, () => connectRedis(redis.url, 'ioredis'));
    const [here, there] = [await start(), await start()];
    const leaver = await here.connect('/rooms/reopened');
    await hearEachOther(here, there, '/rooms/reopened');
    await Promise.all([next(here.subscriber, 'close'), redis.kill()]);
    await here.connect('/rooms/outage');
    leaver.disconnect();
    await until('it has closed', () => !(here.io as any)._nsps.has('/rooms/reopened'));
    here.subscriber.once('connect', () => {
      for (const name of ['/rooms/handshake', '/rooms/reopened']) here.io.of(name);
    });
    await Promise.all([new Promise((it) => here.subscriber.once('ready', it)), redis.restart()]);
    for (const id of ['outage', 'handshake', 'reopened']) await hears(here, there, `/rooms/${id}`);
  },
);

describe('on Redis Cluster', () => {
  let cluster: Awaited<ReturnType<typeof startCluster>>;
  beforeAll(async () => void (cluster = await startCluster()));
  afterAll(() => cluster.stop());

  test.each(ALL_LIBRARIES)('calls that are cut at random each run once: %s', async (library) => {
    const client = await connectCluster(cluster.servers, library);
    afterTest(() => closeRedis(client));
    const ran: number[] = [];
    const work = (n, delay) => (ran.push(n), sleep(delay, n));
    const receipts = redisReceipts(client);
    await cluster.onAll((it) => command(it, 'CONFIG', 'RESETSTAT'));
    const { socket, methods } = await serveRetrying({ methods: { work } }, { receipts });
    const { results } = await callThroughCuts(socket, methods.work, 200);
    expect([results, ran.sort((a, b) => a - b)]).toEqual([upTo(200), upTo(200)]);
    // A client that guesses the server is redirected, and mostly gets there in the end.
    const errors = await cluster.onAll((it) => command(it, 'INFO', 'errorstats'));
    expect(errors.join()).not.toContain('MOVED');
  });

  test('node-redis: a namespace that opens while the subscriber first connects takes no pause', async () => {
    const connect = () => connectCluster(cluster.servers, 'node-redis');
    const [publisher, subscriber] = [await connect(), await connect()];
    afterTest(() => [publisher, subscriber].forEach(closeRedis));
    const subscribe = jest.spyOn(subscriber, 'subscribe');
    const { io, setup } = await startDriver();
    io.adapter(createAdapter(publisher, subscriber));
    setup('/news', {});
    const channels = subscribe.mock.calls.flatMap(([it]) => it);
    await Promise.all(subscribe.mock.results.map((it) => it.value));
    expect(channels).toContain('socket.io-request#/news#');
  });

  test('a namespace that opens in an outage of 7 s hears other nodes', async () => {
    const pairs: any[] = [];
    for (const library of ALL_LIBRARIES) {
      for (const adapter of ADAPTERS) {
        const start = () => startNode(adapter, () => connectCluster(cluster.servers, library));
        const [here, there, name] = [await start(), await start(), `/rooms/${pairs.length}`];
        await here.connect(`${name}-old`);
        // An outage that meets the Redis adapter's very first SUBSCRIBE is an unhandled rejection.
        await hearEachOther(here, there, `${name}-old`);
        pairs.push({ here, there, name, what: `${library} on the ${adapter} adapter` });
      }
    }
    await cluster.kill();
    for (const { here, name } of pairs) await here.connect(name);
    await sleep(7000);
    await cluster.restart();
    for (const { here, there, name, what } of pairs) {
      await hears(here, there, name, what);
      await hears(here, there, `${name}-old`, `${what}, from before,`);
    }
  }, 60_000);

  test('Streams adapter, node-redis 4: an outage under the first SUBSCRIBE is outlasted', async () => {
    const start = () => startNode('streams', () => connectCluster(cluster.servers, 'node-redis 4'));
    const { prototype } = require('redis-4/node_modules/@redis/client/dist/lib/client').default;
    const subscribing = deferred();
    const answer = deferred();
    jest.spyOn(prototype, 'SUBSCRIBE').mockImplementationOnce(function (this: unknown) {
      subscribing.resolve(this);
      return answer.promise;
    });
    const here = await start();
    const connection = await subscribing.promise;
    // A cluster client that is cut off or closed while it connects is left half open.
    const there = await start();
    await Promise.all([getsBroadcasts(here, there), getsBroadcasts(there, here)]);
    await hears(there, here, '/');
    await Promise.all([next(connection, 'error'), cluster.kill()]);
    answer.reject(new Error('read ECONNRESET'));
    // Attempts to reconnect that fail after the command is due to be sent again.
    await sleep(200);
    for (let i = 0; i < 2; i++) await next(connection, 'error');
    await cluster.restart();
    await hears(here, there, '/');
  });
});

test.each(
  LIBRARIES.flatMap((library) => [
    [library, 'an empty stream', []],
    [library, 'a stream with earlier entries', ['earlier']],
  ]),
)(
  'Streams adapter, %s: nothing is lost between the first reads of %s',
  async (library: any, _stream, earlier) => {
    const redis = await startLone();
    const there = await startNode('streams', () => connectRedis(redis.url, library));
    async function broadcast(text) {
      there.io.emit('said', text);
      const entries = () => command(redis, 'XRANGE', 'socket.io', '-', '+');
      await until('it is in the stream', async () => String(await entries()).includes(text));
    }
    for (const text of earlier) await broadcast(text);

    const client: any = await connectRedis(redis.url, library);
    afterTest(() => closeRedis(client));
    const [reading, timedOut] = [deferred(), deferred()];
    const duplicate = client.duplicate.bind(client);
    client.duplicate = (...args) => {
      const copy = duplicate(...args);
      jest.spyOn(copy, library === 'ioredis' ? 'xread' : 'xRead').mockImplementationOnce(() => {
        reading.resolve();
        return timedOut.promise;
      });
      return copy;
    };
    const here = await startDriver({}, { adapter: createStreamsAdapter(client, () => {}) });
    const socket = await here.connect('/');
    const heard = collect(socket, 'said');
    await reading.promise;
    await broadcast('between');
    timedOut.resolve(null);
    await until('one arrives', () => there.io.emit('said', 'later') && heard.length);
    expect(heard[0]).toBe('between');
  },
);

test('Streams adapter: a Redis user that may not run XREVRANGE hears broadcasts', async () => {
  const redis = await startLone();
  await command(redis, 'ACL', 'SETUSER', 'default', '-xrevrange');
  const start = () => startNode('streams', () => connectRedis(redis.url));
  const [here, there] = [await start(), await start()];
  await getsBroadcasts(here, there);
  expect(String(await command(redis, 'ACL', 'LOG'))).toContain('xrevrange');
});

test('Streams adapter, node-redis 4: closing passes over connections that have given up', async () => {
  const redis = await startLone();
  const options = { socket: { reconnectStrategy: false } };
  const start = () => startNode('streams', () => connectRedis(redis.url, 'node-redis 4', options));
  const [here, there] = [await start(), await start()];
  await Promise.all([getsBroadcasts(here, there), getsBroadcasts(there, here)]);
  await hearEachOther(here, there);
  await redis.kill();
  await until('it has given up', () => !here.subscriber.isOpen);
  const disconnect = jest.spyOn(here.subscriber, 'disconnect');
  await here.io.close();
  // The adapter drops this promise.
  await expect(disconnect.mock.results[0]!.value).resolves.toBeUndefined();
});

test('node-redis 4 in legacyMode keeps receipts, and is refused by the Streams adapter', async () => {
  const client = await connectRedis((await startLone()).url, 'node-redis 4', { legacyMode: true });
  afterTest(() => closeRedis(client));
  const { methods, errors } = await serveRetrying({}, { receipts: redisReceipts(client) });
  expect([await methods.ping(), errors]).toEqual(['pong', []]);
  expect(() => createStreamsAdapter(client)).toThrow('without "legacyMode"');
});

test('a client that only takes callbacks is refused at set-up', () => {
  const client = require('redis').createClient().legacy();
  expect(() => redisReceipts(client)).toThrow('Use node-redis 4 or later without legacy()');
});

test.each([
  ['does not recover once the stream has dropped its last event', false],
  ['recovers if it is sent an event now and then', true],
])('Streams adapter: a quiet client %s', async (_name, isSentEvents) => {
  const client: any = await connectRedis((await startLone()).url);
  afterTest(() => closeRedis(client));
  const adapter = createStreamsAdapter(client, () => {}, { maxLen: 300, blockTimeInMs: 50 });
  const { io, setup, connect } = await startDriver({}, { adapter, connectionStateRecovery: {} });
  setup('/a', {});
  const socket: any = await connect('/a');
  await until('it can recover', () => socket._lastOffset);
  for (let round = 0; round < 5; round++) {
    for (const n of upTo(100)) io.of('/a').to('others').emit('noise', n);
    if (isSentEvents) await Promise.all([next(socket, 'tick'), io.of('/a').emit('tick')]);
  }
  socket.io.engine.close();
  await until('the session is stored', async () => (await client.keys('sio:session:*')).length);
  await next(socket.connect(), 'connect');
  expect(socket.recovered).toBe(isSentEvents);
});
