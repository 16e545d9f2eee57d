import type { Socket } from 'socket.io';
import { isRecord } from '../helpers/records';
import { aFunction, aString, recordOf, verify } from './expectations';
import { alwaysTakesCallback, type AnyFunction, type Unchecked } from './shape';

type Resolver = (this: Socket, payload: Unchecked) => unknown;

/** The payload may be left out when the resolver is content with `{}`. */
type PayloadOf<R> = R extends (payload: infer Payload) => unknown
  ? Record<never, never> extends Payload
    ? [payload?: Payload]
    : [payload: Payload]
  : never;

/** The methods that `mapGetters` makes. */
export type Getters<Resolvers, Prefix extends string> = Resolvers extends unknown
  ? {
      [
        K in keyof Resolvers & string as `${Prefix}${Capitalize<K>}`
      ]: Resolvers[K] extends AnyFunction
        ? (...payload: PayloadOf<Resolvers[K]>) => Promise<Awaited<ReturnType<Resolvers[K]>>>
        : never;
    }
  : never;

function getter(key: string, resolve: Resolver): AnyFunction {
  async function load(this: Socket, ...args: unknown[]): Promise<unknown> {
    const ack = typeof args.at(-1) === 'function' ? (args.pop() as AnyFunction) : undefined;
    const payload = args[0] ?? {};
    const value: unknown = await resolve.call(this, payload);
    if (ack) ack(value);
    else this.emit(key, { ...(isRecord(payload) && payload), [key]: value });
    return value;
  }
  // Without a callback it would emit, also for a typed call.
  alwaysTakesCallback.add(load);
  return load;
}

/**
 * Turns `{ books: resolver }` into a method `loadBooks`. It answers with the resolver's value, or,
 * when no answer was asked for, emits `books` with the payload plus `books: value`.
 *
 * @example
 * setupController('/library', {
 *   methods: mapGetters({ books: ({ author }) => catalogue.by(author) }),
 * });
 */
export function mapGetters<
  Resolvers extends Record<string, Resolver>,
  Prefix extends string = 'load',
>(map: Resolvers, prefix?: Prefix): Getters<Resolvers, Prefix> {
  const start = prefix || 'load';
  verify('mapGetters()', recordOf(aFunction), map, 'map');
  verify('mapGetters()', aString, start, 'prefix');
  const methods = Object.entries(map).map(([key, resolve]) => [
    start + key.charAt(0).toUpperCase() + key.slice(1),
    getter(key, resolve),
  ]);
  return Object.fromEntries(methods) as Getters<Resolvers, Prefix>;
}
