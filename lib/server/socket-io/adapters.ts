import type { Namespace, Server } from 'socket.io';
import { isPostgres } from './postgres-link';
import { namespacesOf } from './server';

type Prepare = (adapter: object) => void;

const preparers = new WeakMap<Namespace, Prepare[]>();
const followedServers = new WeakSet<Server>();

/** `io.adapter(factory)` gives every namespace a new adapter, which no event tells. */
function followAdapters(io: Server): void {
  followedServers.add(io);
  const adapter = io.adapter as (...args: unknown[]) => unknown;
  io.adapter = function (this: Server, ...args: unknown[]): unknown {
    const result = adapter.apply(this, args);
    for (const namespace of args.length ? namespacesOf(io).values() : []) {
      for (const prepare of preparers.get(namespace) ?? []) prepare(namespace.adapter);
    }
    return result;
  } as Server['adapter'];
}

/** Calls `prepare` now, and again when the namespace's adapter is replaced. */
export function withEachAdapter(namespace: Namespace, prepare: Prepare): void {
  if (!followedServers.has(namespace.server)) followAdapters(namespace.server);
  preparers.set(namespace, [...(preparers.get(namespace) ?? []), prepare]);
  prepare(namespace.adapter);
}

/** The Redis adapter drops the promises of these clients. The Streams adapter hides its own. */
export function redisClientsOf(adapter: object): { pubClient?: object; subClient?: object } {
  return adapter;
}

/** An adapter that has one of these talks to other nodes; it calls them with no `catch`. */
export const ADAPTER_HANDLERS = ['onrequest', 'doPublishResponse'];

/** By class name, what the official adapters must have for their failures to be contained. */
const EXPECTED_MEMBERS = new Map([
  ['RedisAdapter', ['pubClient', 'subClient', 'onrequest']],
  ['ShardedRedisAdapter', ['pubClient', 'subClient', 'doPublish', 'doPublishResponse']],
  ['RedisStreamsAdapter', ['doPublish', 'doPublishResponse']],
]);

/** The members that this adapter's class had in the versions that are tested, and has no longer. */
export function missingMembersOf(adapter: object): string[] {
  return EXPECTED_MEMBERS.get(adapter.constructor.name)?.filter((it) => !(it in adapter)) ?? [];
}

/** What tells the official adapters apart, even in a bundle that has renamed their classes. */
interface AdapterInternals {
  requestChannel?: string;
  pubClient?: { pSubscribe?: unknown };
  opts?: { subscriptionMode?: string };
}

type ChannelKind = 'postgres' | 'ioredis' | 'channel per room' | 'text';

/** How the main namespace's adapter uses names. Nothing for one that keeps them as they are. */
export function channelKindOf(adapter: object): ChannelKind | undefined {
  const { requestChannel, pubClient, opts } = adapter as AdapterInternals;
  if (isPostgres(adapter)) return 'postgres';
  if (requestChannel && !pubClient?.pSubscribe) return 'ioredis';
  if (opts?.subscriptionMode?.startsWith('dynamic')) return 'channel per room';
  const isRemote = pubClient || /^(RedisStreams|Mongo)Adapter/.test(adapter.constructor.name);
  return isRemote ? 'text' : undefined;
}
