import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';

// A producer that never waits for I/O runs in microtasks, and would keep the event loop from turning.
// All streams share one slice of each turn, so a thousand of them hold it no longer than one does.

const SLICE_MS = 2;

let slice: { endsAt: number; nextTurn: Promise<void> } | undefined;

/** A promise of the event loop's next turn, if streams have used up this one. */
export function pauseIfBusy(): Promise<void> | undefined {
  if (slice) return performance.now() < slice.endsAt ? undefined : slice.nextTurn;
  const nextTurn = new Promise<void>((resolve) =>
    setImmediate(() => {
      slice = undefined;
      resolve();
    }),
  );
  slice = { endsAt: performance.now() + SLICE_MS, nextTurn };
  return undefined;
}
