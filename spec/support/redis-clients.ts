import type { RedisClient } from 'socket.io-driver/redis';

export const LIBRARIES = ['node-redis', 'ioredis'] as const;

export type RedisLibrary = (typeof LIBRARIES)[number];

/** A connected client with its library's default options. */
export async function connectRedis(
  url: string,
  library: RedisLibrary = 'node-redis',
): Promise<RedisClient> {
  const client =
    library === 'ioredis'
      ? new (require('ioredis') as typeof import('ioredis')).Redis(url, { lazyConnect: true })
      : (require('redis') as typeof import('redis')).createClient({ url });
  // Each attempt to reconnect is an `error` event, and each open namespace adds a listener.
  client.setMaxListeners(0);
  (client as NodeJS.EventEmitter).on('error', () => {});
  await client.connect();
  return client;
}

export function closeRedis(client: any): void {
  if (client.status) client.disconnect();
  else client.destroy();
}
