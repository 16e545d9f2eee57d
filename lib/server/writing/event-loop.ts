import { performance } from 'node:perf_hooks';
import timers from 'node:timers';

/** Taken as the module loads, so that an application's tests with fake timers still get their packets. */
export const atEndOfTurn: (run: () => void) => unknown = timers.setImmediate;

const { nodeTiming } = performance;
let idleTime = 0;

/** Whether the event loop has had to wait for something to do, since this was last called. */
export function hasSleptSinceAsked(): boolean {
  const before = idleTime;
  idleTime = nodeTiming.idleTime;
  return idleTime > before;
}
