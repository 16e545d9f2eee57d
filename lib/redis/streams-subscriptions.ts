import type { EventEmitter } from 'node:events';
import { IOREDIS_SUBSCRIBER_OPTIONS } from '../pubsub/ioredis-subscriptions';
import { subscriptionsOf } from '../pubsub/subscribers';
import { isIoRedis } from './client';
import { StreamsReaders } from './streams-readers';

export type Command = (...args: unknown[]) => Promise<unknown>;

/** A namespace's channel for all nodes, and the one for this node's adapter alone. */
type Channels = [string, string];
type Listener = (...args: Buffer[]) => void;

export interface Duplicable {
  readonly isCluster?: boolean;
  duplicate(options?: object): Duplicate;
}

interface Duplicate extends EventEmitter {
  readonly isOpen: boolean;
  readonly status?: string;
  subscribe: Command;
  unsubscribe: Command;
  disconnect: Command;
}

/** The Streams adapter's own connections, which it subscribes and never unsubscribes. */
export class StreamsSubscriptions {
  /** By the uid of each adapter that is open: what ends its subscription, once it has one. */
  #open = new Map<string, (() => void) | undefined>();
  #onError: (error: unknown) => void;
  #readers = new StreamsReaders();

  constructor(onError: (error: unknown) => void) {
    this.#onError = onError;
  }

  open(uid: string): void {
    this.#open.set(uid, undefined);
  }

  close(uid: string): void {
    this.#open.get(uid)?.();
    this.#open.delete(uid);
    if (!this.#open.size) this.#readers.close();
  }

  /** A connection for the adapter, which uses it either to read the stream or to subscribe. */
  duplicate(redis: Duplicable): Duplicate {
    const isIo = isIoRedis(redis);
    const options = isIo ? IOREDIS_SUBSCRIBER_OPTIONS : { disableOfflineQueue: false };
    // A cluster of ioredis has other options, and takes addresses here.
    const client = redis.duplicate(redis.isCluster ? undefined : options);
    this.#readers.mend(client);
    return Object.assign(client, isIo ? this.#forIoRedis(client) : this.#forNodeRedis(client));
  }

  /** The adapter subscribes some time after it is made, when it may have been closed already. */
  #add([, own]: Channels, subscribe: () => void, unsubscribe: () => void): void {
    const uid = own.split('#').at(-2)!;
    if (!this.#open.has(uid)) return;
    this.#open.set(uid, unsubscribe);
    subscribe();
  }

  #forNodeRedis(client: Duplicate): object {
    const queue = subscriptionsOf(client)!;
    const subscribe = client.subscribe.bind(client);
    const { disconnect } = client;
    return {
      // The adapter does not catch the refusal of a client that has given up reconnecting.
      async disconnect(): Promise<void> {
        try {
          await disconnect.call(client);
        } catch (error) {
          if (client.isOpen) throw error;
        }
      },
      subscribe: (channels: Channels, listener: Listener): void => {
        const change = (send: () => unknown): void => {
          queue.add([channels[0]], send).catch((error) => client.isOpen && this.#onError(error));
        };
        this.#add(
          channels,
          () => change(() => subscribe(channels, listener, true)),
          () => channels.forEach((it) => change(() => client.unsubscribe(it, listener, true))),
        );
      },
    };
  }

  /** Here the adapter calls `subscribe`, and then adds a listener for the messages of all channels. */
  #forIoRedis(client: Duplicate): object {
    const listeners = new Map<string, Listener>();
    const [subscribe, on] = [client.subscribe.bind(client), client.on.bind(client)];
    on('messageBuffer', (channel: Buffer, message: Buffer) => {
      listeners.get(channel.toString())?.(channel, message);
    });
    const queue = subscriptionsOf(client)!;
    const change = (command: Command, channels: string[]): void => {
      queue
        .add(channels, () => command(channels))
        .catch((error) => client.status !== 'end' && this.#onError(error));
    };
    let asked: Channels | undefined;

    const listen = (channels: Channels, listener: Listener): void =>
      this.#add(
        channels,
        () => {
          for (const it of channels) listeners.set(it, listener);
          change(subscribe, channels);
        },
        () => {
          const own = channels.filter(
            (it) => listeners.get(it) === listener && listeners.delete(it),
          );
          change(client.unsubscribe.bind(client), own);
        },
      );

    return {
      subscribe(channels: Channels): void {
        asked = channels;
        // ioredis calls this too, when it has reconnected, and adds no listener.
        const known = channels.filter((it) => listeners.has(it));
        if (known.length) change(subscribe, known);
      },
      on(event: string, listener: Listener): unknown {
        if (event !== 'messageBuffer' || !asked) return on(event, listener);
        listen(asked, listener);
        asked = undefined;
        return client;
      },
    };
  }
}
