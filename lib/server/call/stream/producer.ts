import type { Readable } from 'node:stream';
import { whenReady } from '../../support/hooks';
import { applyInCall, type Running } from '../current-call';

/** What a method returns in order to stream. */
export type Source = AsyncIterable<unknown>;

/** A source that is being read. */
export interface Producer {
  next(): PromiseLike<IteratorResult<unknown>>;
  /** Takes effect at once where the source allows it. It has finished when the result settles. */
  close(): unknown;
}

export function isStream(value: unknown): value is Source {
  return (
    typeof value === 'object' &&
    typeof (value as Source | null)?.[Symbol.asyncIterator] === 'function' &&
    typeof (value as { toJSON?: unknown }).toJSON !== 'function'
  );
}

/** An Observable pushes its items, so it cannot be paused, and as JSON it would be `{}`. */
export function isObservable(value: unknown): boolean {
  if (typeof value !== 'object') return false;
  const shape = value as Record<PropertyKey, unknown> | null;
  if (typeof shape?.subscribe !== 'function' || typeof shape.toJSON === 'function') return false;
  return '@@observable' in shape || ((Symbol as { observable?: symbol }).observable ?? '') in shape;
}

function isNodeStream(source: Source): source is Readable {
  const { pipe, destroy } = source as Partial<Readable>;
  return typeof pipe === 'function' && typeof destroy === 'function';
}

function isWebStream(source: object): source is ReadableStream<unknown> {
  return typeof (source as Partial<ReadableStream>).getReader === 'function';
}

function ignore(): void {}

/** Keeps a Node stream that fails before it is read from ending the process. Reading it still throws. */
function containErrors(source: Source): void {
  if (isNodeStream(source)) source.on('error', ignore);
}

/** The iterators of Node and web streams close only after a pending read, so these go around them. */
export function producerOf(source: Source): Producer {
  if (isWebStream(source)) {
    const reader = source.getReader();
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      close: () => reader.cancel(),
    };
  }
  containErrors(source);
  const iterator = source[Symbol.asyncIterator]();
  let reading: PromiseLike<IteratorResult<unknown>> | undefined;
  return {
    next: () => (reading = iterator.next()),
    close() {
      if (isNodeStream(source)) source.destroy();
      return iterator.return ? iterator.return() : Promise.allSettled([reading]);
    },
  };
}

/** Closes a source that the library has not started to read. */
export function closeSource(source: Source): unknown {
  if (source instanceof CheckedSource) return source.return();
  // Whoever holds its lock is the only one who can cancel it.
  return isWebStream(source) && source.locked ? undefined : producerOf(source).close();
}

/** Whether the application reads it by itself, as in `(name) => open(name).on('data', send)`. */
export function isBeingRead(source: Source): boolean {
  return isNodeStream(source) && typeof source.readableFlowing === 'boolean';
}

/** What reading a Node stream throws once it has been destroyed. */
export function isPrematureClose(error: unknown): boolean {
  return (error as { code?: unknown } | null)?.code === 'ERR_STREAM_PREMATURE_CLOSE';
}

/** Readies a source for middleware, which may wait before it reads, or read outside of the call. */
export function prepareForMiddleware(source: Source, call: Running): void {
  const inner = source instanceof CheckedSource ? source.unchecked : source;
  containErrors(inner);
  if (Object.prototype.toString.call(inner) !== '[object AsyncGenerator]') return;
  // A generator's body starts in its first `next`, and that is where it reads `currentCall()`.
  const generator = inner as AsyncGenerator;
  const { next } = generator;
  let hasStarted = false;
  generator.next = (...args) => {
    if (hasStarted) return next.apply(generator, args);
    hasStarted = true;
    return applyInCall(call, next as () => ReturnType<typeof next>, generator, args);
  };
}

/** The stream of a method that has `output`, as middleware gets it: each item is parsed. */
export class CheckedSource implements AsyncIterableIterator<unknown> {
  #producer: Producer | undefined;

  constructor(
    readonly unchecked: Source,
    readonly parse: (item: unknown) => unknown,
    /** Whether `parse` does the same in each call of the method. */
    readonly isPure = false,
  ) {}

  /** Shared with the stream that takes over, in case middleware has read the first items. */
  get producer(): Producer {
    return (this.#producer ??= producerOf(this.unchecked));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<unknown>> {
    const step = await this.producer.next();
    return step.done ? step : whenReady(this.parse(step.value), (value) => ({ value }));
  }

  async return(): Promise<IteratorResult<unknown>> {
    await this.producer.close();
    return { done: true, value: undefined };
  }
}
