import { join } from 'node:path';
import { createClient } from 'redis';
import { Manager } from 'socket.io-client';
import { NodeProcess } from '../../../soak/node-process';
import { until } from '../../../soak/until';
import { collect, disconnectAfterTest } from '../../support/loopback';
import { startRedis } from '../../support/redis';
import type { RedisLibrary } from '../../support/redis-clients';

export const ADAPTERS = ['redis', 'streams'] as const;

/** A Redis and two server processes. Call `stop` when done. */
export async function startFleet(adapter, server = {}, library: RedisLibrary = 'node-redis') {
  const redis = await startRedis();
  const start = () =>
    NodeProcess.start(join(__dirname, 'node.ts'), {
      adapter,
      redisUrl: redis.url,
      server,
      library,
    });
  const nodes = await Promise.all([start(), start()]);
  const client = await createClient({ url: redis.url })
    .on('error', () => {})
    .connect();
  const channel = (name) =>
    adapter === 'redis' ? `socket.io-request#${name}#` : `socket.io#${name}#`;

  /** Waits until so many nodes listen to a namespace: subscribing takes a round trip to Redis. */
  const subscribed = (name, count) =>
    until(`${count} nodes listen to ${name}`, async () => {
      const question = adapter === 'sharded' ? 'SHARDNUMSUB' : 'NUMSUB';
      return ((await client.sendCommand(['PUBSUB', question, channel(name)])) as any)[1] === count;
    });
  await subscribed('/guarded', 2);
  return {
    redis,
    client,
    nodes,
    subscribed,
    async stop() {
      client.destroy();
      await Promise.all(nodes.map((node) => node.kill()));
      await redis.stop();
    },
  };
}

/** A connected socket, with what it has heard. With `beside`, it shares that one's connection. */
export async function enter({ url }, namespace, { beside, auth, ...options }: any = {}) {
  const manager =
    beside?.io ?? new Manager(url, { transports: ['websocket'], reconnection: false, ...options });
  const socket = manager.socket(namespace, { auth });
  disconnectAfterTest(socket);
  socket.heard = collect(socket, 'said');
  await new Promise((resolve, reject) =>
    socket.once('connect', resolve).once('connect_error', reject),
  );
  return socket;
}

/** Resolves with all that each socket has heard, once each has heard "end". */
export async function heardBy(...sockets) {
  await until('all have heard "end"', () => sockets.every((it) => it.heard.includes('end')));
  return sockets.map((it) => it.heard.splice(0).slice(0, -1));
}
