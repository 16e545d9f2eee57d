import type { Namespace } from 'socket.io';
import { checkClient, isInLegacyMode, type RedisClient } from './client';
import { eventOfChannel, PATTERN_CHANNEL } from '../pubsub/node-channel';
import { type Command, type Duplicable, StreamsSubscriptions } from './streams-subscriptions';

const PACKAGE = '@socket.io/redis-streams-adapter';

const PATTERN_COMMAND = eventOfChannel(PATTERN_CHANNEL);

/**
 * The options of `@socket.io/redis-streams-adapter`, all but `useShardedPubSub`.
 *
 * @example
 * createStreamsAdapter(redis, logError, { streamName: 'shop', maxLen: 50_000 });
 */
export interface StreamsAdapterOptions {
  streamName?: string;
  streamCount?: number;
  channelPrefix?: string;
  maxLen?: number;
  readCount?: number;
  blockTimeInMs?: number;
  sessionKeyPrefix?: string;
  onlyPlaintext?: boolean;
}

type Adapter = Namespace['adapter'];
type AdapterFactory = (namespace: Namespace) => Adapter;

/** What the adapter publishes. In that of a `serverSideEmit`, `packet` begins with the event. */
interface Message {
  type: number | string;
  data?: { packet?: unknown[] };
}

/** It is loaded on first use, so that `redisReceipts` works without it. */
function loadAdapter(): (client: object, options: object) => AdapterFactory {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require('@socket.io/redis-streams-adapter').createAdapter;
  } catch (cause) {
    throw new Error(`createStreamsAdapter() needs a package: npm install ${PACKAGE}`, { cause });
  }
}

function logError(error: unknown): void {
  console.error('socket.io-driver: the Streams adapter failed:', error);
}

/** The client, with these members in place of its own. */
function withMembers(client: object, members: Record<string | symbol, unknown>): object {
  return new Proxy(client, {
    get(target, name): unknown {
      if (Object.hasOwn(members, name)) return members[name];
      const member: unknown = Reflect.get(target, name);
      return typeof member === 'function' && name !== 'constructor' ? member.bind(target) : member;
    },
  });
}

/**
 * The adapter finds a session by its id alone, so a client could take its rooms and `data` from one
 * namespace into another. A session that an older node has stored names none, and is accepted.
 */
function keepSessionsApart(adapter: Adapter, namespace: string): void {
  const { persistSession: persist, restoreSession: restore } = adapter;
  adapter.persistSession = (session) =>
    persist.call(adapter, { ...session, namespace } as typeof session);
  adapter.restoreSession = async (pid, offset) => {
    const session = await restore.call(adapter, pid, offset);
    const { namespace: own = namespace } = session as { namespace?: string };
    if (own !== namespace) throw new Error('The session belongs to another namespace');
    return session;
  };
}

/**
 * The adapter sends `serverSideEmit` by Pub/Sub, where a pattern's command would overtake the broadcasts
 * that a node has yet to read. With its type as text, which is how the stream stores it, it joins them.
 */
function keepCommandsInStream(adapter: Adapter): void {
  const publisher = adapter as unknown as { doPublish(message: Message): unknown };
  const { doPublish } = publisher;
  publisher.doPublish = (message) => {
    const isCommand = message.data?.packet?.[0] === PATTERN_COMMAND;
    return doPublish.call(adapter, isCommand ? { ...message, type: `${message.type}` } : message);
  };
}

/**
 * Creates `@socket.io/redis-streams-adapter` so that it outlives Redis, and lets go of a dynamic
 * namespace that has closed. The adapter keeps its connections private, so the driver cannot do it.
 *
 * @param onError - Gets the failures of commands that the adapter does not wait for.
 *
 * @example
 * io.adapter(createStreamsAdapter(redis, (error) => logger.warn(error)));
 */
export function createStreamsAdapter(
  client: RedisClient,
  onError: (error: unknown) => void = logError,
  options: StreamsAdapterOptions = {},
): (namespace: Namespace) => Namespace['adapter'] {
  checkClient('createStreamsAdapter()', client, 'duplicate');
  if (isInLegacyMode(client)) {
    throw new TypeError('createStreamsAdapter(): "client" must be made without "legacyMode"');
  }
  if (typeof onError !== 'function') {
    throw new TypeError('createStreamsAdapter(): "onError" must be a function. Options come third');
  }
  if ('useShardedPubSub' in options && options.useShardedPubSub) {
    throw new TypeError('createStreamsAdapter(): "options.useShardedPubSub" is not supported');
  }
  const redis = client as unknown as Duplicable & Record<'set' | 'publish', Command>;
  const subscriptions = new StreamsSubscriptions(onError);
  // The adapter awaits neither `set` nor `publish`, and an unhandled rejection ends the process.
  const members = {
    set: (...args: unknown[]) => redis.set(...args).catch(onError),
    publish: (...args: unknown[]) => redis.publish(...args).catch(onError),
    duplicate: () => subscriptions.duplicate(redis),
  };
  const create = loadAdapter()(withMembers(redis, members), options);

  // Socket.IO calls this with `new`.
  return function (namespace) {
    const adapter = create(namespace);
    const { close, uid } = adapter as typeof adapter & { uid?: unknown };
    if (typeof uid !== 'string') {
      throw new Error(`createStreamsAdapter(): this version of ${PACKAGE} has no "uid"`);
    }
    keepSessionsApart(adapter, namespace.name);
    if (namespace.name === '/') keepCommandsInStream(adapter);
    subscriptions.open(uid);
    adapter.close = async () => {
      subscriptions.close(uid);
      await close.call(adapter);
    };
    return adapter;
  };
}
