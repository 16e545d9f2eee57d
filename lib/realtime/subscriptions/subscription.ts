import { AsyncResource } from 'node:async_hooks';
import type { ControllerSocket } from '../../index';
import { NO_SCOPE, type Scope } from './scope';
import { watch } from './scopes';
import type { Seat, Step, Subscriber } from './topic';
import { withinTime } from './within-time';

export interface SubscriptionSettings<Item> {
  socket: ControllerSocket;
  event: string;
  signal: AbortSignal | undefined;
  retries: boolean;
  /** Runs the application's `scope`, which may refuse. */
  findScope: (() => Promise<Scope>) | undefined;
  /** The scope if there is no such function. */
  scope?: Scope;
  join(subscriber: Subscriber, scope: Scope): Seat<Item>;
}

/** A call of `next` that has no result yet. */
interface Read<Item> {
  /** The stream that awaits it may add `sendNow`, which tells whether it has sent a step by itself. */
  promise: Promise<IteratorResult<Item>> & { sendNow?(step: Step<Item>): boolean };
  /** A result of its own, since middleware may write into it. */
  resolve(
    result: (IteratorResult<Item> & { step?: Step<Item> }) | Promise<IteratorResult<Item>>,
  ): void;
}

const DONE = { done: true, value: undefined } as const;

/** One subscriber's stream. It is no generator, whose results could not name their shared `step`. */
export class Subscription<Item> implements Subscriber, AsyncIterableIterator<Item> {
  readonly sharesItems = true;
  readonly socket: ControllerSocket;
  readonly event: string;
  readonly retries: boolean;
  #settings: SubscriptionSettings<Item>;
  /** `scope` may ask an `AsyncLocalStorage` for the user, and must not get the caller of `recheck`. */
  #context = new AsyncResource('socket.io-driver:subscription');
  #scope: Scope;
  /** How many times `scope` has been run, and which of those runs gave `#scope`. */
  #runs = 0;
  #scopeRun = 0;
  /** Taken at the first `next`, so a stream that is refused has never opened a topic. */
  #seat: Seat<Item> | undefined;
  #waiting: Read<Item>[] = [];
  #ending: { left: Promise<void> | undefined; failure?: { error: unknown } } | undefined;
  #stopWatching: (() => void) | undefined;

  constructor(settings: SubscriptionSettings<Item>) {
    this.#settings = settings;
    ({ socket: this.socket, event: this.event, retries: this.retries } = settings);
    this.#scope = settings.scope ?? NO_SCOPE;
  }

  /** Finds its scope, and gives that. Rejects if it is refused. */
  async open(): Promise<Scope> {
    const { findScope, signal } = this.#settings;
    // Before the first run, whose answer may be out of date by the time that it comes.
    if (findScope) this.#stopWatching = watch(this.socket, this);
    if (signal?.aborted) this.#end();
    else signal?.addEventListener('abort', this.#onAbort);
    if (findScope) await this.#runScope(findScope);
    if (this.#ending?.failure) throw this.#ending.failure.error;
    return this.#scope;
  }

  rescope(timeout: number, isExcused?: (error: unknown) => boolean): Promise<void> {
    const find = (): Promise<Scope> => withinTime(timeout, 'scope()', this.#settings.findScope!);
    return this.#context.runInAsyncScope(() => this.#runScope(find, isExcused));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Item>> {
    let resolve!: Read<Item>['resolve'];
    const promise = new Promise<IteratorResult<Item>>((settle) => (resolve = settle));
    this.#waiting.push({ promise, resolve });
    this.notify();
    return promise;
  }

  async return(): Promise<IteratorResult<Item>> {
    this.#end();
    await this.#ending!.left;
    return DONE;
  }

  notify(): void {
    while (this.#waiting.length) {
      if (this.#ending) {
        this.#waiting.shift()!.resolve(this.#lastResult());
        continue;
      }
      const step = (this.#seat ??= this.#settings.join(this, this.#scope)).take();
      if (!step) return;
      if (this.#waiting[0]!.promise.sendNow?.(step)) continue;
      this.#waiting.shift()!.resolve({ value: step.value, done: false, step });
    }
  }

  fail(error: unknown): void {
    this.#end({ error });
  }

  async #lastResult(): Promise<IteratorResult<Item>> {
    const { left, failure } = this.#ending!;
    if (failure) throw failure.error;
    await left;
    return DONE;
  }

  async #runScope(
    find: () => Promise<Scope>,
    isExcused?: (error: unknown) => boolean,
  ): Promise<void> {
    const run = ++this.#runs;
    try {
      const scope = await find();
      // A run that began later knows better.
      if (run < this.#scopeRun) return;
      this.#scopeRun = run;
      if (scope.key !== this.#scope.key) this.#move(scope);
    } catch (error) {
      if (!isExcused?.(error)) this.fail(error);
    }
  }

  #move(scope: Scope): void {
    this.#scope = scope;
    void this.#leave();
    this.notify();
  }

  #leave(): Promise<void> | undefined {
    const seat = this.#seat;
    this.#seat = undefined;
    return seat?.leave();
  }

  #end(failure?: { error: unknown }): void {
    if (this.#ending) return;
    this.#ending = { left: this.#leave(), failure };
    this.#stopWatching?.();
    this.#settings.signal?.removeEventListener('abort', this.#onAbort);
    this.notify();
  }

  #onAbort = (): void => this.#end();
}
