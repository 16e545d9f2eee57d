import type { Socket } from 'socket.io';
import {
  aBoolean,
  aFunction,
  expecting,
  fields,
  oneOrMany,
  verify,
} from '../../definition/expectations';
import {
  type AnyFunction,
  type ErrorHandler,
  listOf,
  type Middleware,
  type OneOrMany,
} from '../../definition/shape';
import { MemoryStore } from '../receipt-store/memory-store';
import type { ReceiptStore } from '../receipt-store/store';

/**
 * What one socket may ask of the server. `Infinity` lifts a limit.
 *
 * @example
 * driver(io, { limits: { callsPerSecond: 50, pendingCalls: 200 } });
 */
export interface Limits {
  /** Calls that are waiting or running. @defaultValue 10,000 */
  pendingCalls: number;
  /** The estimated memory that those calls' arguments take. @defaultValue 64 MiB */
  pendingBytes: number;
  /** Streams whose producer has not finished. @defaultValue 1,000 */
  streams: number;
  /** How deep an argument may nest. @defaultValue 100 */
  depth: number;
  /** The sustained rate, and the largest burst. @defaultValue none */
  callsPerSecond: number;
  /** The estimated memory of unread output. Past it, the connection is dropped. @defaultValue 64 MiB */
  unreadBytes: number;
  /** Milliseconds for the guards, and for each kind of hook that makes others wait. @defaultValue 30,000 */
  connectTimeout: number;
}

/**
 * What applies to every controller of one driver.
 *
 * @typeParam Guard - The type of `guard`, which `driver` infers.
 *
 * @example
 * driver(io, { guard: authenticate, use: [timed], onError: (error) => logger.error(error) });
 */
export interface DriverOptions<Guard = OneOrMany<(socket: Socket) => unknown>> {
  /** Runs before a socket connects to any namespace of the server, with a controller or without. */
  guard?: Guard;
  /** Runs around every call, outside the definition's own middleware. */
  use?: OneOrMany<Middleware>;
  /** Gets the errors of definitions that have no `onError`. */
  onError?: OneOrMany<ErrorHandler>;
  limits?: Partial<Limits>;
  /**
   * Lets clients repeat a call after a reconnect, and runs it once. `true` keeps the receipts in
   * this process, and `redisReceipts(client)` for all nodes.
   */
  receipts?: boolean | ReceiptStore;
  /**
   * Writes the packets that a busy connection gets in one turn of the event loop together.
   * `false` turns that off for the whole server, for connections that open from then on.
   * @defaultValue true
   */
  gatherWrites?: boolean;
}

export interface Settings {
  guards: readonly AnyFunction[];
  use: readonly Middleware[];
  onError: readonly AnyFunction[];
  limits: Limits;
  receipts: ReceiptStore | undefined;
  gatherWrites: boolean;
}

const MiB = 1024 * 1024;

export const DEFAULT_LIMITS: Limits = {
  pendingCalls: 10_000,
  pendingBytes: 64 * MiB,
  streams: 1000,
  depth: 100,
  callsPerSecond: Infinity,
  unreadBytes: 64 * MiB,
  connectTimeout: 30_000,
};

const LIMIT_NAMES = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];

function limitsFrom<T>(valueOf: (name: keyof Limits) => T): Record<keyof Limits, T> {
  const entries = LIMIT_NAMES.map((name) => [name, valueOf(name)]);
  return Object.fromEntries(entries) as Record<keyof Limits, T>;
}

const aLimit = expecting('a number above 0', (value) => typeof value === 'number' && value > 0);

const aStore = expecting(
  'true, false or the result of redisReceipts()',
  (value) =>
    typeof value === 'boolean' ||
    ['open', 'claim', 'finish', 'release'].every(
      (name) => typeof Object(value)[name] === 'function',
    ),
);

const driverOptions = fields({
  guard: oneOrMany(aFunction),
  use: oneOrMany(aFunction),
  onError: oneOrMany(aFunction),
  limits: fields(limitsFrom(() => aLimit)),
  receipts: aStore,
  gatherWrites: aBoolean,
});

export function settingsFrom(options: DriverOptions): Settings {
  verify('driver()', driverOptions, options, 'options');
  return {
    guards: listOf(options.guard),
    use: listOf(options.use),
    onError: listOf(options.onError),
    limits: limitsFrom((name) => options.limits?.[name] ?? DEFAULT_LIMITS[name]),
    receipts: options.receipts === true ? new MemoryStore() : options.receipts || undefined,
    gatherWrites: options.gatherWrites ?? true,
  };
}

export function strictest(all: readonly Limits[]): Limits {
  return limitsFrom((name) => Math.min(...all.map((limits) => limits[name])));
}
