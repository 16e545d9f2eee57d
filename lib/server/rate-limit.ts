import type { Socket } from 'socket.io';
import { aFunction, expecting, fields, verify } from '../definition/expectations';
import type { Middleware, Unchecked } from '../definition/shape';
import { Refusal } from './support/failures';

/**
 * What `rateLimit` takes.
 *
 * @example
 * const perUser: RateLimitOptions = { calls: 5, per: 60_000, key: (socket) => socket.data.user.id };
 */
export interface RateLimitOptions {
  /** How many calls may start within any `per` milliseconds. */
  calls: number;
  per: number;
  /** Sockets with one key share a count. Without a key, a socket has its own. */
  key?: (socket: Socket<Unchecked, Unchecked, Unchecked>) => string | number | null | undefined;
}

/** When the latest calls started, as a ring whose oldest entry is at `oldest` once it is full. */
interface History {
  times: number[];
  oldest: number;
}

const aCount = expecting(
  'a whole number above 0',
  (value) => Number.isInteger(value) && (value as number) > 0,
);

const aDuration = expecting(
  'a number of milliseconds above 0',
  (value) => Number.isFinite(value) && (value as number) > 0,
);

/** Histories by key. Those that have gone unused for a whole period are dropped together, with no timer. */
class Histories {
  #recent = new Map<string, History>();
  #older = new Map<string, History>();
  #rotatedAt = -Infinity;

  constructor(private readonly period: number) {}

  of(key: string, now: number): History {
    if (now - this.#rotatedAt >= this.period) {
      [this.#older, this.#recent] = [this.#recent, new Map()];
      this.#rotatedAt = now;
    }
    const history = this.#recent.get(key) ?? this.#older.get(key) ?? { times: [], oldest: 0 };
    this.#recent.set(key, history);
    return history;
  }
}

/** A function that counts one call of a socket, or throws if there is no room for it. */
export function createLimiter(where: string, options: RateLimitOptions): (socket: Socket) => void {
  verify(where, fields({ calls: aCount, per: aDuration, key: aFunction }), options, 'options');
  const { calls, per, key } = options;
  verify(where, aCount, calls, 'options.calls');
  verify(where, aDuration, per, 'options.per');
  const bySocket = new WeakMap<Socket, History>();
  const byKey = new Histories(per);

  const historyOf = (socket: Socket, now: number): History => {
    const name: unknown = key?.(socket);
    if (typeof name === 'string' || typeof name === 'number') return byKey.of(String(name), now);
    if (name !== undefined && name !== null) {
      // If it is a promise, its rejection must not end the process.
      Promise.resolve(name).catch(() => {});
      throw new TypeError(`${where}: key must return a string or a number, and cannot be async`);
    }
    if (!bySocket.has(socket)) bySocket.set(socket, { times: [], oldest: 0 });
    return bySocket.get(socket)!;
  };

  return (socket) => {
    const now = performance.now();
    const history = historyOf(socket, now);
    const { times, oldest } = history;
    if (times.length < calls) return void times.push(now);
    const retryAfter = Math.ceil(times[oldest]! + per - now);
    if (retryAfter > 0) {
      const message = `Limit "rateLimit" exceeded: more than ${calls} calls in ${per} ms`;
      throw new Refusal('LIMIT_EXCEEDED', message, { limit: 'rateLimit', retryAfter });
    }
    times[oldest] = now;
    history.oldest = (oldest + 1) % calls;
  };
}

/**
 * Middleware that lets at most `calls` calls through in any `per` milliseconds, on this process. The
 * others are answered `LIMIT_EXCEEDED`, with the milliseconds to wait in `details.retryAfter`.
 *
 * @example
 * setupController('/mail', {
 *   methods: { invite: { use: rateLimit({ calls: 5, per: 60_000 }), handler: sendInvitation } },
 * });
 */
export function rateLimit(options: RateLimitOptions): Middleware<Unchecked> {
  const count = createLimiter('rateLimit()', options);
  return (call, next) => {
    count(call.socket as Socket);
    return next();
  };
}
