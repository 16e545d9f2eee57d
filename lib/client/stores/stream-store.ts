import type { Unchecked } from '../../definition/shape';
import type { Timer } from '../../helpers/timers';
import type { CallOptions, Client } from '../client-types';
import type { Stop } from '../listening';
import { copyOf } from './copy';
import { namedOptions } from './options';
import { createStore, soon, type Store } from './store';
import { valueKey } from './value-key';

/**
 * What a stream store holds, and `useStream` returns.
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

/**
 * What `useStream` and `streamStore` take in place of a name. `cursor`, `window` and `timeout` are as
 * in `client.with`.
 *
 * @example
 * useStream(client, { name: 'search', maxItems: 50, skip: text === '' }, text);
 */
export interface StreamOptions<Name = string> extends Pick<
  CallOptions,
  'cursor' | 'window' | 'timeout'
> {
  /** The stream method. */
  name: Name;
  /** How many of the latest items to keep. @defaultValue all */
  maxItems?: number;
  /** While true, nothing is requested, `items` is empty and `status` is `'idle'`. */
  skip?: boolean;
  /** A hook starts the stream again when it changes, such as a count of clicks on "Try again". */
  key?: unknown;
}

export type StreamingClient<Streams> = { readonly streams: Streams } & Pick<Client, 'socket'>;
export type ArgumentsOf<Method> = Method extends (...args: infer Args) => unknown ? Args : never;
export type ItemOf<Method> = 0 extends 1 & Method
  ? Unchecked
  : Method extends (...args: never) => AsyncIterable<infer Item>
    ? Item
    : never;

type State = StreamState<unknown>;

export function streamOptionsOf(stream: string | StreamOptions, caller: string): StreamOptions {
  const known = ['maxItems', 'skip', 'key', 'cursor', 'window', 'timeout'];
  const options = namedOptions(stream, known, `${caller}() takes the name of a stream`);
  const { maxItems = 1 } = options;
  if (typeof maxItems !== 'number' || !(maxItems >= 1)) {
    throw new TypeError('"maxItems" must be a number of at least 1');
  }
  return options;
}

/** A hook starts its stream again when this changes. */
export function streamKey({ name, skip, key, cursor }: StreamOptions, args: unknown[]): string {
  return valueKey(name, args, !!skip, key, cursor);
}

/** Reads one stream into a store. */
export class StreamReader {
  readonly store: Store<State>;
  readonly initial: State;
  #client: Client;
  #options: StreamOptions;
  #args: unknown[];
  #state: State;
  #arrived: unknown[] = [];
  #flushing: Timer;
  #running: AbortController | undefined;
  #changed: (() => void) | undefined;

  constructor(client: object, options: StreamOptions, args: unknown[]) {
    this.#client = client as Client;
    this.#options = options;
    this.#args = args;
    const status = options.skip ? 'idle' : 'streaming';
    this.#state = this.initial = { items: [], status, error: undefined, stop: () => this.#stop() };
    this.store = createStore(
      client,
      () => this.#state,
      (changed) => this.#start(changed),
    );
  }

  /** Takes what may change without a new start: `maxItems`, and the functions among the arguments. */
  update(options: StreamOptions, args: unknown[]): void {
    this.#options = options;
    this.#args = args;
  }

  /** Reads from the beginning, unless the stream has ended. */
  #start(changed: () => void): Stop {
    if (this.#state.status !== 'streaming') return () => {};
    const running = (this.#running = new AbortController());
    this.#changed = changed;
    this.#state = this.initial;
    // StrictMode and Svelte's `get` have unsubscribed by then, and cost the server no request.
    soon(() => void this.#run(running.signal));
    return () => {
      running.abort();
      this.#takeArrived();
    };
  }

  #open(signal: AbortSignal): AsyncIterable<unknown> {
    const { name, cursor, window, timeout } = this.#options;
    const args = this.#args.map((value, index) =>
      typeof value === 'function'
        ? (...values: unknown[]) => (this.#args[index] as typeof value)(...values)
        : value,
    );
    return this.#client.with({ cursor, window, timeout, signal }).streams[name](...args);
  }

  async #run(signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    try {
      for await (const item of this.#open(signal)) {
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

  #stop(): void {
    if (this.#state.status !== 'streaming') return;
    this.#running?.abort();
    this.#flush({ status: 'stopped' });
  }

  #takeArrived(): unknown[] {
    clearTimeout(this.#flushing);
    this.#flushing = undefined;
    return this.#arrived.splice(0);
  }

  #flush(changes: Partial<State>): void {
    const { maxItems = Infinity } = this.#options;
    const arrived = this.#takeArrived();
    let { items } = this.#state;
    if (arrived.length) items = [...items, ...arrived].slice(-maxItems);
    this.#state = { ...this.#state, items, ...changes };
    this.#changed?.();
  }
}

/**
 * A store of a stream method's items. Each has a stream of its own. If its last subscriber leaves
 * before the end, the next one starts it again with no items.
 *
 * @example
 * streamStore(client, 'answer', question).subscribe(({ items }) => (p.textContent = items.join('')));
 */
export function streamStore<Streams, Name extends keyof Streams & string>(
  client: StreamingClient<Streams>,
  stream: Name | StreamOptions<Name>,
  ...args: ArgumentsOf<Streams[Name]>
): Store<StreamState<ItemOf<Streams[Name]>>> {
  if (typeof (client as Client | undefined)?.with !== 'function') {
    throw new TypeError('streamStore() takes a client');
  }
  const options = streamOptionsOf(stream, 'streamStore');
  const { store } = new StreamReader(client, options, copyOf(args));
  return store as Store<StreamState<ItemOf<Streams[Name]>>>;
}
