import { ControllerError } from '../../protocol/errors';
import type { ItemsFrame, RequestFrame } from '../../protocol/frames';
import { delayBeforeAskingAgain, isPassingLimit } from '../passing-limits';
import { abortReasonOf, type CallSettings, type Consumer, Request } from './request';
import type { RequestTracker } from './request-tracker';

const DEFAULT_WINDOW = 256;

/** Two stacks make a queue: `shift` would copy a long array for each item. */
class ItemQueue {
  #newest: unknown[] = [];
  #oldest: unknown[] = [];

  get size(): number {
    return this.#newest.length + this.#oldest.length;
  }

  add(items: unknown[]): void {
    for (const item of items) this.#newest.push(item);
  }

  take(): unknown {
    if (!this.#oldest.length) this.#oldest = this.#newest.splice(0).reverse();
    return this.#oldest.pop();
  }
}

/** Holds a stream's items until they are read, and asks the server for more as they are. */
class StreamConsumer implements Consumer {
  #tracker: RequestTracker;
  #request: Request;
  #args: unknown[];
  #window: number;
  #items = new ItemQueue();
  /** The items that are unread, and those that the server may still send. */
  #asked: number;
  /** Whether the server has opened it since it was last sent. */
  #isOpen = false;
  #refusalsInARow = 0;
  /** What to throw after the last item. */
  #failure: { error: unknown } | undefined;
  /** Whether the reader has been told of the end, or has left. */
  #isDone = false;
  #waitingReads: (() => void)[] = [];

  constructor(tracker: RequestTracker, settings: CallSettings, name: string, args: unknown[]) {
    const { window = DEFAULT_WINDOW, cursor } = settings;
    const frame: RequestFrame = { i: 0, e: name, w: window };
    if (cursor !== undefined) frame.k = cursor;
    this.#tracker = tracker;
    this.#request = new Request(frame, settings, this);
    this.#args = args;
    this.#window = this.#asked = window;
  }

  async next(): Promise<IteratorResult<unknown>> {
    const request = this.#request;
    if (request.state === 'new' && !this.#isDone) this.#tracker.start(request, this.#args);
    while (!this.#isDone) {
      const aborted = abortReasonOf(request.settings);
      this.#askForMore();
      if (this.#items.size && !aborted) {
        this.#asked--;
        return { done: false, value: this.#items.take() };
      }
      if (request.state === 'settled') {
        this.#isDone = true;
        const failure = aborted ?? this.#failure;
        if (failure) throw failure.error;
      } else {
        await new Promise<void>((resolve) => this.#waitingReads.push(resolve));
      }
    }
    return { done: true, value: undefined };
  }

  async return(value?: unknown): Promise<IteratorResult<unknown>> {
    this.#isDone = true;
    this.#tracker.cancel(this.#request);
    return { done: true, value };
  }

  receive({ s: items, k: cursor }: ItemsFrame): void {
    const { frame } = this.#request;
    this.#isOpen = true;
    this.#refusalsInARow = 0;
    frame.k = cursor ?? frame.k;
    this.#items.add(items);
    this.#wake();
  }

  reopen(): void {
    const { frame } = this.#request;
    const unread = this.#items.size;
    this.#isOpen = false;
    frame.k ??= null;
    frame.w = Math.max(this.#window - unread, 1);
    this.#asked = unread + frame.w;
  }

  /** After a reconnect all streams reopen at once, which a limit may refuse for the moment. */
  delayAfter(failure: ControllerError): number | undefined {
    if (this.#isOpen || !isPassingLimit(failure)) return undefined;
    return delayBeforeAskingAgain(failure, this.#refusalsInARow++);
  }

  resolve(): void {
    if (this.#isOpen) return this.#wake();
    const message = `"${this.#request.frame.e}" is no stream, or the server is too old`;
    this.reject(new ControllerError('INVALID_INPUT', message));
  }

  reject(error: unknown): void {
    this.#failure = { error };
    this.#wake();
  }

  #askForMore(): void {
    const { frame, state } = this.#request;
    if (!this.#isOpen || state === 'settled' || this.#asked * 2 > this.#window) return;
    this.#tracker.send({ n: frame.i, w: this.#window - this.#asked });
    this.#asked = this.#window;
  }

  #wake(): void {
    for (const resolve of this.#waitingReads.splice(0)) resolve();
  }
}

/**
 * Reads the stream of a method of the server. This is no generator, whose `return()` would wait
 * behind a pending `next()` for an item that may never come.
 */
export function stream(
  tracker: RequestTracker,
  settings: CallSettings,
  name: string,
  args: unknown[],
): AsyncIterableIterator<unknown> {
  const consumer = new StreamConsumer(tracker, settings, name, args);
  const iterator = {
    next: () => consumer.next(),
    return: (value?: unknown) => consumer.return(value),
    // Hermes may lack the symbol, and then Babel's `for await` looks for this name.
    [Symbol.asyncIterator ?? '@@asyncIterator'](): unknown {
      return this;
    },
  };
  return iterator as unknown as AsyncIterableIterator<unknown>;
}
