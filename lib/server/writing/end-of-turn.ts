import timers from 'node:timers';

/** Taken as the module loads, so that an application's tests with fake timers still get their packets. */
export const atEndOfTurn: (run: () => void) => unknown = timers.setImmediate;
