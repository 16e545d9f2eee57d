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
  /** The last change that is under way, by each namespace's public channel. */
  const lastChanges = new Map<string, Promise<unknown>>();
  let reconnected: Promise<unknown> | undefined;

  /**
   * One namespace's subscriptions change one at a time, and a change that an outage cut off is made
   * again. Namespaces do not wait for each other: one queue for all falls behind a busy server.
   */
  function change(client: Redis, channel: string, send: () => Promise<unknown>): void {
    const attempt = (): Promise<unknown> =>
      send().catch((error) => {
        if (!client.isOpen) return;
        if (client.isReady) return onError(error);
        reconnected ??= new Promise((resolve) => client.once('ready', resolve)).then(() => {
          reconnected = undefined;
        });
        return reconnected.then(attempt);
      });
    const done: Promise<unknown> = Promise.resolve(lastChanges.get(channel))
      .then(attempt)
      .then(() => lastChanges.get(channel) === done && lastChanges.delete(channel));
    lastChanges.set(channel, done);
  }

  function duplicate(): Redis {
    // Without the offline queue, the adapter would retry its read in a loop that never yields.
    const client = redis.duplicate({ disableOfflineQueue: false }) as Redis;
    const subscribe = client.subscribe.bind(client);
    return Object.assign(client, {
      subscribe(channels: [string, string], listener: (message: Buffer) => void): void {
        const [publicChannel, privateChannel] = channels;
        change(client, publicChannel, () => subscribe(channels, listener, true));
        unsubscribers.set(privateChannel.split('#').at(-2)!, () => {
          for (const it of channels) {
            change(client, publicChannel, () => client.unsubscribe(it, listener, true));
          }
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
