import type { Page } from './page';

/** A read that hangs would hold up all who come to its position, however much later. */
const READ_TIMEOUT = 30_000;

export interface Waiter<Item> {
  resolve(page: Page<Item> | undefined): void;
  reject(error: unknown): void;
}

export interface Source<Item> {
  read(): Promise<Page<Item> | undefined>;
  pollInterval: number;
  /** Called once, when the position has its page, has failed, or has lost its last waiter. */
  onEnd(page?: Page<Item>): void;
}

/** The subscribers that wait for what comes after one cursor. It reads, once for all, until there is some. */
export class Position<Item> {
  #source: Source<Item>;
  #waiters = new Set<Waiter<Item>>();
  #state: 'idle' | 'reading' | 'woken while reading' | 'ended' = 'idle';
  #timer: NodeJS.Timeout | undefined;
  #reading: Promise<void> | undefined;

  constructor(source: Source<Item>) {
    this.#source = source;
  }

  add(waiter: Waiter<Item>): void {
    if (this.#waiters.add(waiter).size === 1) this.wake();
  }

  remove(waiter: Waiter<Item>): void {
    if (!this.#waiters.delete(waiter)) return;
    if (this.#waiters.size) return waiter.resolve(undefined);
    // The last one's stream counts against its socket's limit until the read has settled. Otherwise
    // a client that opens and cancels in a loop could start reads without bound.
    this.#end();
    void Promise.allSettled([this.#reading]).then(() => waiter.resolve(undefined));
  }

  wake(): void {
    if (this.#state === 'idle') this.#read();
    // The read that is under way may have been answered before the write.
    else if (this.#state === 'reading') this.#state = 'woken while reading';
  }

  #read(): void {
    this.#state = 'reading';
    this.#after(READ_TIMEOUT, () =>
      this.#fail(new Error(`feed(): read() did not settle in ${READ_TIMEOUT} ms`)),
    );
    this.#reading = this.#source.read().then(
      (page) => this.#receive(page),
      (error) => this.#fail(error),
    );
  }

  #receive(page: Page<Item> | undefined): void {
    if (page) return this.#end(page).forEach((waiter) => waiter.resolve(page));
    if (this.#state === 'woken while reading') return this.#read();
    if (this.#state === 'ended') return;
    this.#state = 'idle';
    this.#after(this.#source.pollInterval, () => this.wake());
  }

  #fail(error: unknown): void {
    for (const waiter of this.#end()) waiter.reject(error);
  }

  #after(delay: number, then: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(then, delay).unref();
  }

  /** Returns those that were waiting. */
  #end(page?: Page<Item>): Waiter<Item>[] {
    if (this.#state === 'ended') return [];
    this.#state = 'ended';
    clearTimeout(this.#timer);
    this.#source.onEnd(page);
    const waiters = [...this.#waiters];
    this.#waiters.clear();
    return waiters;
  }
}
