import type { AnyFunction } from '../../definition/shape';
import { channelKindOf, redisClientsOf } from '../socket-io/adapters';

// A client chooses a dynamic namespace's name, and the adapter is given it before any guard runs.

/** By how an adapter uses a name, the characters that break it. Half a surrogate pair has no UTF-8. */
const UNSAFE = {
  // `LISTEN "${channel}"`, unescaped.
  postgres: /["\0\p{Surrogate}]/u,
  // Every adapter hears every subscription, and `/a` takes the requests of `/a#b` for its own.
  ioredis: /[#\p{Surrogate}]/u,
  // `/a#b` has the channel of room `b` in `/a`, and would take over or end its subscription.
  'channel per room': /[#\p{Surrogate}]/u,
  text: /\p{Surrogate}/u,
};

/** Why this adapter cannot carry a namespace's name, if it cannot. */
export function refusalReason(adapter: object, name: string): string | undefined {
  const kind = channelKindOf(adapter);
  const character = kind && UNSAFE[kind].exec(name)?.[0];
  if (!character) return undefined;
  return `the adapter cannot carry ${JSON.stringify(character)} in a name. Percent-encode it.`;
}

const PATTERN_COMMANDS = ['pSubscribe', 'pUnsubscribe', 'psubscribe', 'punsubscribe'];
/** The name in `<key>#<name>#*`. */
const NAME_IN_PATTERN = /#\/.*(?=#\*$)/s;
/** The same in every copy of the package, so that nothing is escaped twice. */
const ESCAPES = Symbol.for('socket.io-driver.patterns.1');

function escapeName(pattern: unknown): unknown {
  // After a reconnect, ioredis passes the patterns that it had, in an array.
  if (typeof pattern !== 'string') return pattern;
  return pattern.replace(NAME_IN_PATTERN, (name) => name.replace(/[*?[\\]/g, '\\$&'));
}

/**
 * The Redis adapter puts a name into a PSUBSCRIBE pattern as it is. With `[` or `\` that no longer
 * matches itself, and on ioredis `*` or `?` doubles the broadcasts of other namespaces.
 */
export function escapeNamesInPatterns(adapter: object): void {
  const client = redisClientsOf(adapter).subClient as Record<string, AnyFunction> | undefined;
  if (!client || ESCAPES in client) return;
  Object.defineProperty(client, ESCAPES, {});
  for (const name of PATTERN_COMMANDS) {
    const command = client[name];
    if (typeof command !== 'function') continue;
    client[name] = function (this: unknown, ...args: unknown[]) {
      return command.apply(this, args.map(escapeName));
    };
  }
}
