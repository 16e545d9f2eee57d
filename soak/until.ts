import { setTimeout as sleep } from 'node:timers/promises';

/** Waits for a state that no event announces, such as one in another process. Throws if it is late. */
export async function until(what: string, holds: () => unknown, timeout = 20_000): Promise<void> {
  const deadline = Date.now() + timeout;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`Not true after ${timeout} ms: ${what}`);
    await sleep(20);
  }
}
