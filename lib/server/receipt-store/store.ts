import type { Failure } from '../../protocol/errors';

/** How a call ended. Its values are plain JSON data, and binary data. */
export interface StoredAnswer {
  value: unknown;
  failure: Failure | undefined;
  /** With `richValues`: JSON that says which parts of them to revive. A store must keep it too. */
  table?: unknown;
  /** An estimate of the memory that it takes. */
  bytes: number;
}

/** One arrival of a call. A first attempt and its repeats differ only in being different objects. */
export interface Attempt {
  /** Names the set of receipts that this call's belongs in. It comes from the client. */
  readonly ticket: string;
  /** Names the client, in base64url. */
  readonly client: string;
  /** Names the call among that client's. */
  readonly id: number;
}

/**
 * What a store knows of a call.
 *
 *     granted    it had no receipt, and now has one: this attempt alone may run
 *     running    another attempt has the receipt, and no answer yet
 *     lost       another attempt had the receipt, and its answer is not to be had
 *     outdated   the store does not have all the receipts of that ticket, so it cannot tell
 *     full       it has no receipt, and there is no room for one
 */
export type Claim = 'granted' | 'running' | 'lost' | 'outdated' | 'full' | StoredAnswer;

/**
 * Where the receipts of retried calls are kept.
 *
 * @example
 * const receipts: ReceiptStore = redisReceipts(redis);
 * driver(io, { receipts });
 */
export interface ReceiptStore {
  /**
   * Starts an empty set of receipts, and returns its ticket: at most 32 characters of base64url,
   * never used before. The set is forgotten whole, after `lifetime` ms or sooner, and never in part.
   * `warn` tells `onError` of a problem that does not stop the store.
   */
  open(lifetime: number, warn?: (problem: Error) => void): string | Promise<string>;
  /** Looks for the receipt and writes it, in one step. `done` lists calls whose receipts may go. */
  claim(attempt: Attempt, done: readonly number[] | undefined): Claim | Promise<Claim>;
  /** The attempt that was granted has ended, with this answer or with none. */
  finish(attempt: Attempt, answer: StoredAnswer | undefined): void | Promise<void>;
  /** The attempt that was granted will not run, so another may. */
  release(attempt: Attempt): void | Promise<void>;
}
