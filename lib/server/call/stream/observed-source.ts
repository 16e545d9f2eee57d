import { CheckedSource, type Producer, producerOf, type Source } from './producer';
import { sharesItems } from './shared-items';

/** What a front end does around a stream. Each may return a promise, and fails the stream by throwing. */
export interface StreamObserver {
  /** Gives what is sent in place of an item. The method's `cursor` still gets the item itself. */
  item: ((item: unknown) => unknown) | undefined;
  /** The source has given its last item. */
  done(): unknown;
  /** The source or one of the above has failed while the client was reading. Throws or rejects. */
  failed(error: unknown): unknown;
}

/** Unlike a generator around the source, it can be closed while a read is pending. */
class ObservedSource implements AsyncIterableIterator<unknown> {
  // As with a generator, its first `next` must run in the call. See `prepareForMiddleware`.
  readonly [Symbol.toStringTag] = 'AsyncGenerator';
  #isClosed = false;

  constructor(
    private readonly producer: Producer,
    private readonly observer: StreamObserver,
    readonly sharesItems: boolean,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<unknown>> {
    try {
      const step = await this.producer.next();
      if (step.done && !this.#isClosed) await this.observer.done();
      return step;
    } catch (error) {
      if (!this.#isClosed) await this.observer.failed(error);
      throw error;
    }
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.#isClosed = true;
    await this.producer.close();
    return { done: true, value: undefined };
  }
}

/** The same stream, with its items, its end and its failure passed through `observer`. */
export function observeStream(source: Source, observer: StreamObserver): Source {
  const observed = new ObservedSource(producerOf(source), observer, sharesItems(source));
  if (!observer.item) return observed;
  return new CheckedSource(observed, (item) => {
    try {
      return observer.item!(item);
    } catch (error) {
      return observer.failed(error);
    }
  });
}
