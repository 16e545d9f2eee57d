import { createAdapter } from '@socket.io/redis-streams-adapter';
import type { RedisClientType as Redis } from 'redis';
import type { Namespace } from 'socket.io';

type Create = ReturnType<typeof createAdapter>;
type Command = (...args: unknown[]) => Promise<unknown>;

/**
 * `@socket.io/redis-streams-adapter` for node-redis, made to outlive Redis and to let go of dynamic
 * namespaces. The adapter keeps its clients private, so this must be done where it is created.
 */
export function createStreamsAdapter(redis: Redis, onError: (error: unknown) => void): Create {
  /** By the uid of each namespace's adapter. */
  const unsubscribers = new Map<string, () => void>();
  let queue: Promise<unknown> = Promise.resolve();

  /** Subscriptions change one at a time, and a change that an outage cut off is made again. */
  function change(client: Redis, send: () => Promise<unknown>): void {
    const attempt = (): Promise<unknown> =>
      send().catch((error) => {
        if (!client.isOpen) return;
        if (client.isReady) return onError(error);
        return new Promise((resolve) => client.once('ready', resolve)).then(attempt);
      });
    queue = queue.then(attempt);
  }

  function duplicate(): Redis {
    // Without the offline queue, the adapter would retry its read in a loop that never yields.
    const client = redis.duplicate({ disableOfflineQueue: false }) as Redis;
    const subscribe = client.subscribe.bind(client);
    return Object.assign(client, {
      subscribe(channels: [string, string], listener: (message: Buffer) => void): void {
        change(client, () => subscribe(channels, listener, true));
        unsubscribers.set(channels[1].split('#').at(-2)!, () => {
          for (const it of channels) change(client, () => client.unsubscribe(it, listener, true));
        });
      },
    });
  }

  // The adapter awaits neither of these, and an unhandled rejection ends the process.
  const [set, publish] = [redis.set, redis.publish].map(
    (command): Command =>
      (...args) =>
        (command as Command).apply(redis, args).catch(onError),
  );
  const own: Record<string | symbol, unknown> = { duplicate, set, publish };
  const create = createAdapter(
    new Proxy(redis, {
      get(target, name): unknown {
        const member: unknown = Object.hasOwn(own, name) ? own[name] : Reflect.get(target, name);
        return typeof member === 'function' ? member.bind(target) : member;
      },
    }),
  );

  // Socket.IO calls this with `new`.
  return function (namespace: Namespace) {
    const adapter = create(namespace);
    const { close, uid } = adapter as unknown as { close(): void; uid: string };
    adapter.close = async () => {
      close.call(adapter);
      // The adapter subscribes a microtask after it is made, and never unsubscribes.
      await Promise.resolve();
      unsubscribers.get(uid)?.();
      unsubscribers.delete(uid);
    };
    return adapter;
  };
}
