import { AsyncResource } from 'node:async_hooks';
import type { Call } from '../call/call';
import type { RunningAttempt, Waiter } from './receipts';

// How a repeat waits for the attempt that has its receipt.

/** Milliseconds between looks at a receipt that another node has. */
const FIRST_DELAYS = [5, 15, 30, 50, 100];
const LATER_DELAY = 250;

/**
 * For this many looks, later calls wait. A node that has lost the connection gives back the receipts
 * of the calls that it has not started, and their repeats must not be overtaken meanwhile.
 */
export const LOOKS_IN_ORDER = FIRST_DELAYS.length;

export function delayAfter(looks: number): number {
  return FIRST_DELAYS[looks] ?? LATER_DELAY;
}

/** Waits for an attempt on this process. Returns what to call when `repeat` has ended. */
export function waitFor(first: RunningAttempt, repeat: Call, onOutcome: Waiter): () => void {
  // The repeat may yet run, and then in its own async context.
  const waiter = AsyncResource.bind(onOutcome);
  (first.waiters ??= new Set()).add(waiter);
  return () => {
    const { abortReason, caller } = repeat;
    const hasGivenUp = first.waiters?.delete(waiter) && abortReason && caller.socket.connected;
    // The method is told so, as if the client had never reconnected.
    if (hasGivenUp) first.call.abort(abortReason);
  };
}
