import { channelsOf } from '../socket-io/adapters';

// A client chooses a dynamic namespace's name, and the adapter is given it before any guard runs.

/** Postgres cuts an identifier off here, and `pg_notify` refuses a longer one. */
export const MAX_POSTGRES_CHANNEL = 63;

/** By how an adapter uses a name, the characters that break it. Half a surrogate pair has no UTF-8. */
const UNSAFE = {
  // `LISTEN "${channel}"`, unescaped.
  postgres: /["\0\p{Surrogate}]/u,
  // The name is part of a PSUBSCRIBE pattern, which with `[` or `\` no longer matches itself.
  'node-redis': /[[\\\p{Surrogate}]/u,
  // Here every adapter hears every subscription: a wildcard doubles the broadcasts of other
  // namespaces, and `/a` takes the requests of `/a#b` for its own.
  ioredis: /[#*?[\\\p{Surrogate}]/u,
  // `/a#b` has the channel of room `b` in `/a`, and would take over or end its subscription.
  'channel per room': /[#\p{Surrogate}]/u,
  text: /\p{Surrogate}/u,
};

/** Why this adapter cannot carry a namespace's name, if it cannot. */
export function refusalReason(adapter: object, name: string): string | undefined {
  const channels = channelsOf(adapter);
  if (!channels) return undefined;
  const [character] = UNSAFE[channels.kind].exec(name) ?? [];
  if (character) {
    return `the adapter cannot carry ${JSON.stringify(character)} in a name. Percent-encode it.`;
  }
  if (channels.kind !== 'postgres') return undefined;
  const max = MAX_POSTGRES_CHANNEL - Buffer.byteLength(channels.prefix);
  if (Buffer.byteLength(name) <= max) return undefined;
  return `the Postgres adapter cannot carry a name of more than ${max} bytes. Shorten it.`;
}
