/**
 * What `useStream` returns.
 *
 * @example
 * function Answer({ items, status }: StreamState<string>) {
 *   return <p aria-busy={status === 'streaming'}>{items.join('')}</p>;
 * }
 */
export interface StreamState<Item> {
  /** What has arrived, oldest first. It stays after the stream has ended. */
  items: Item[];
  /** `'idle'` while it is skipped. A stream that resumes is `'streaming'` through a reconnect. */
  status: 'idle' | 'streaming' | 'done' | 'stopped' | 'error';
  /** Why it failed, usually a `ControllerError`. */
  error: (Error & { code?: string; details?: unknown }) | undefined;
  /** Ends the stream, on the server too. */
  stop(): void;
}

type State = StreamState<unknown>;
type Open = (signal: AbortSignal) => AsyncIterable<unknown>;

/** Reads one stream into a state that React can subscribe to. */
export class StreamReader {
  readonly initial: State;
  /** How many of the latest items are kept. */
  maxItems = Infinity;
  #state: State;
  #arrived: unknown[] = [];
  #flushing: ReturnType<typeof setTimeout> | undefined;
  #running: AbortController | undefined;
  #listeners = new Set<() => void>();

  constructor(isSkipped: boolean) {
    const status = isSkipped ? 'idle' : 'streaming';
    this.#state = this.initial = { items: [], status, error: undefined, stop: this.#stop };
  }

  read = (): State => this.#state;

  subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };

  /** Reads from the beginning, unless the stream has ended. Returns a function that cancels. */
  start(open: Open): (() => void) | undefined {
    if (this.#state.status !== 'streaming') return;
    const running = (this.#running = new AbortController());
    this.#arrived = [];
    this.#set(this.initial);
    // StrictMode cancels its first run before this, so that the server sees one request.
    queueMicrotask(() => void this.#run(open, running.signal));
    return () => {
      running.abort();
      clearTimeout(this.#flushing);
      this.#flushing = undefined;
    };
  }

  async #run(open: Open, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    try {
      for await (const item of open(signal)) {
        if (signal.aborted) return;
        this.#arrived.push(item);
        // Items that arrive together cost one copy of the list, and one render.
        this.#flushing ??= setTimeout(() => this.#flush({}));
      }
      if (!signal.aborted) this.#flush({ status: 'done' });
    } catch (error) {
      if (!signal.aborted) this.#flush({ status: 'error', error: error as Error });
    }
  }

  #stop = (): void => {
    if (this.#state.status !== 'streaming') return;
    this.#running?.abort();
    this.#flush({ status: 'stopped' });
  };

  #flush(changes: Partial<State>): void {
    clearTimeout(this.#flushing);
    this.#flushing = undefined;
    let { items } = this.#state;
    if (this.#arrived.length) items = [...items, ...this.#arrived.splice(0)].slice(-this.maxItems);
    this.#set({ ...this.#state, items, ...changes });
  }

  #set(state: State): void {
    this.#state = state;
    for (const listener of this.#listeners) listener();
  }
}
