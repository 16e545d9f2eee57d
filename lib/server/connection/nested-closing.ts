import { attempt } from '../../helpers/thenable';

/** Far from the stack's end, and past what any program would do by design. */
const MAX_DEPTH = 50;

let depth = 0;
const deferred: (() => void)[] = [];

/**
 * Runs `close` at once, unless too many are running inside each other: a hook that disconnects
 * everyone in a room nests once for each of them. Those run before the outermost one returns.
 */
export function closeNested(close: () => void, fail: (error: unknown) => void): void {
  if (depth >= MAX_DEPTH) return void deferred.push(() => void attempt(close, fail));
  depth++;
  try {
    close();
  } finally {
    while (depth === 1 && deferred.length) deferred.shift()!();
    depth--;
  }
}
