import { after } from '../helpers/timers';

interface Waiter<Item> {
  resolve(item: Item): void;
  reject(error: Error): void;
}

/** Keeps what arrives until somebody asks for it, so that a test cannot start to wait too late. */
export class Inbox<Item> {
  readonly unread: Item[] = [];
  #waiters = new Set<Waiter<Item>>();

  add(item: Item): void {
    const [waiter] = this.#waiters;
    if (waiter) waiter.resolve(item);
    else this.unread.push(item);
  }

  /** The oldest unread item, or else the next one. `explain` says what did not come in time. */
  take(timeout: number, explain: () => string): Promise<Item> {
    if (this.unread.length) return Promise.resolve(this.unread.shift()!);
    return new Promise((resolve, reject) => {
      const ending =
        <T>(settle: (value: T) => void) =>
        (value: T): void => {
          clearTimeout(timer);
          this.#waiters.delete(waiter);
          settle(value);
        };
      const waiter = { resolve: ending(resolve), reject: ending(reject) };
      const timer = after(timeout, () => waiter.reject(new Error(explain())));
      this.#waiters.add(waiter);
    });
  }

  rejectWaiters(message: string): void {
    for (const waiter of this.#waiters) waiter.reject(new Error(message));
  }
}
