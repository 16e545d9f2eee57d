import { createAdapter } from '@socket.io/redis-adapter';
import { createClient } from 'redis';
import { ControllerError } from 'socket.io-driver';
import { defaults, type Settings } from '../schema';
import { type Backend, firstRevision, type Snapshot } from './backend';

const KEY = 'example:settings';

export function redisBackend(url: string): Backend {
  // Without the offline queue, a call fails at once while Redis is away.
  const redis = createClient({ url, disableOfflineQueue: true });
  const subscriber = createClient({ url });

  function requireRedis(): void {
    if (!redis.isReady) throw new ControllerError('UNAVAILABLE', 'The settings are out of reach');
  }

  async function merge(changes: Partial<Settings>, step: number): Promise<Snapshot> {
    requireRedis();
    const transaction = redis.multi().hSetNX(KEY, 'revision', String(firstRevision()));
    for (const [key, value] of Object.entries(changes)) {
      transaction.hSet(KEY, key, JSON.stringify(value));
    }
    const replies = await transaction
      .hIncrBy(KEY, 'revision', step)
      .hGetAll(KEY)
      .execTyped()
      .catch((error: unknown) => {
        // The connection may have ended before the client knew of it.
        requireRedis();
        throw error;
      });
    const stored = Object.entries(replies.at(-1) as Record<string, string>);
    const { revision, ...settings } = Object.fromEntries(
      stored.map(([key, json]) => [key, JSON.parse(json)]),
    );
    return { revision, settings: { ...defaults, ...settings } };
  }

  return {
    load: () => merge({}, 0),
    save: (changes) => merge(changes, 1),

    async attach(io, onGap) {
      // The clients keep trying, and one line is enough for each outage.
      let isReported = false;
      const report = (error: Error): void => {
        if (!isReported) console.error(`Waiting for Redis: ${error.message || error.name}`);
        isReported = true;
      };
      const clients = [redis, subscriber];
      await Promise.all(clients.map((client) => client.on('error', report).connect()));
      isReported = false;
      for (const client of clients) {
        client.on('ready', () => {
          if (!redis.isReady || !subscriber.isReady) return;
          isReported = false;
          onGap();
        });
      }

      io.adapter(createAdapter(redis, subscriber));
    },

    async close() {
      // Lets the last notifications out.
      if (redis.isReady) await redis.close();
    },
  };
}
