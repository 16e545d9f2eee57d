import { createClient, watchPresence } from 'socket.io-driver/client';
import { afterTest } from '../support/loopback';

/** Values as they come, with a way to wait for one. */
export function recorder<T = any>() {
  const seen: T[] = [];
  const waiters: (() => void)[] = [];
  return {
    seen,
    push(value: T) {
      seen.push(value);
      for (const wake of waiters.splice(0)) wake();
    },
    async until(holds: (seen: T[]) => unknown) {
      while (!holds(seen)) await new Promise<void>((wake) => waiters.push(wake));
      return seen;
    },
  };
}

/**
 * Stops `Date.now`, so that credentials cannot run out on a slow machine. The result sets it to so
 * many milliseconds from now. Timers keep their own time.
 */
export function stopClock() {
  const start = Date.now();
  const now = jest.spyOn(Date, 'now').mockReturnValue(start);
  return (ms: number) => void now.mockReturnValue(start + ms);
}

/** A typed client whose errors fill `errors`. */
export function clientOf(socket, options = {}): any {
  const errors = recorder();
  const client = createClient(socket, { onError: errors.push, ...options });
  afterTest(() => client.dispose());
  return Object.assign(client, { errors });
}

/** Watches a presence list. `is` waits until the latest one has just these keys. */
export function watching(client, room?: string) {
  const lists = recorder<any[]>();
  const stop = watchPresence(client, lists.push, room);
  const until = async (holds: (list: any[]) => unknown) =>
    (await lists.until((seen) => seen.length && holds(seen.at(-1)!))).at(-1)!;
  const is = (...keys: string[]) =>
    until((list) => JSON.stringify(list.map(({ key }) => key)) === JSON.stringify(keys));
  return { lists: lists.seen, stop, until, is };
}

/** Reads a stream in the background. `ended` resolves with its error, if it has one. */
export function reading(stream: AsyncIterable<any>) {
  const items = recorder();
  const ended = (async () => {
    for await (const item of stream) items.push(item);
  })().catch((error) => error);
  const has = (count: number) =>
    Promise.race([
      items.until(({ length }) => length >= count),
      ended.then((error) => Promise.reject(error ?? new Error('The stream ended'))),
    ]);
  return { items: items.seen, ended, has };
}
