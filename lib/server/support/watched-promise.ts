type Unobserved = (error: unknown) => void;

/** `await` calls `then` on a subclass, which is how it can tell that somebody is listening. */
class WatchedPromise<T> extends Promise<T> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  #observed = false;
  #unobserved: Unobserved;

  constructor(source: PromiseLike<T>, unobserved: Unobserved) {
    super((resolve, reject) => source.then(resolve, reject));
    this.#unobserved = unobserved;
    super.then(undefined, (error: unknown) => {
      setImmediate(() => this.#observed || unobserved(error));
    });
  }

  override then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#observed = true;
    const next = super.then(onFulfilled, onRejected);
    return onRejected ? next : new WatchedPromise(next, this.#unobserved);
  }

  override finally(onSettled?: (() => void) | null): Promise<T> {
    return new WatchedPromise(super.finally(onSettled), this.#unobserved);
  }
}

/** A promise like `source`, whose rejection goes to `unobserved` if nobody handles it. */
export function watch<T>(source: PromiseLike<T>, unobserved: Unobserved): Promise<T> {
  return new WatchedPromise(source, unobserved);
}
