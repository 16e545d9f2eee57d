import type { RedisClient } from 'socket.io-driver/redis';

export const LIBRARIES = ['node-redis', 'ioredis'] as const;

/** With the older node-redis, for what differs in it. */
export const ALL_LIBRARIES = [...LIBRARIES, 'node-redis 4'] as const;

export type RedisLibrary = (typeof ALL_LIBRARIES)[number];

const nodeRedis = (library: RedisLibrary) =>
  require(library === 'node-redis' ? 'redis' : 'redis-4');

async function connected(client: any) {
  // Each attempt to reconnect is an `error` event, and each open namespace adds a listener.
  client.setMaxListeners(0).on('error', () => {});
  await client.connect();
  return client;
}

/** A connected client with its library's default options, but for `options`. */
export async function connectRedis(
  url: string,
  library: RedisLibrary = 'node-redis',
  options = {},
): Promise<RedisClient> {
  return connected(
    library === 'ioredis'
      ? new (require('ioredis').Redis)(url, { lazyConnect: true, ...options })
      : nodeRedis(library).createClient({ url, ...options }),
  );
}

/** A connected client of a Redis Cluster, with its library's default options. */
export async function connectCluster(servers: { url: string }[], library: RedisLibrary) {
  const urls = servers.map((it) => it.url);
  return connected(
    library === 'ioredis'
      ? new (require('ioredis').Cluster)(urls, { lazyConnect: true })
      : nodeRedis(library).createCluster({ rootNodes: urls.map((url) => ({ url })) }),
  );
}

export function closeRedis(client: any): void {
  if (client.destroy) client.destroy();
  else client.disconnect()?.catch(() => {});
}
