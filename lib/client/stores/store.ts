import { attempt } from '../../helpers/thenable';
import { reportOf } from '../attachment';
import type { Stop } from '../listening';

/**
 * A state that can be read and followed, in any framework. It is also a Svelte store. It starts its
 * work with its first subscriber, and ends it after its last.
 *
 * @example
 * const status: Store<ClientStatus> = statusStore(client);
 * const stop = status.subscribe((now) => (banner.hidden = now === 'connected'));
 */
export interface Store<State> {
  /** The state. It is never changed, and stays the same object until something changes. */
  get(): State;
  /** Calls `listener` at once and after each change. Returns a function that stops it. */
  subscribe(listener: (state: State) => unknown): () => void;
}

interface Subscriber<State> {
  listener(state: State): unknown;
  /** What it was last told. */
  state?: State;
}

/**
 * @param client Its `onError` gets what a listener throws.
 * @param start Starts the work, and calls `changed` whenever `get` may give something else.
 */
export function createStore<State>(
  client: object,
  get: () => State,
  start: (changed: () => void) => Stop,
): Store<State> {
  const subscribers = new Set<Subscriber<State>>();
  let stop: Stop;

  const fail = (error: unknown): void => reportOf(client)(error);
  // It reads anew for each, since a listener may change the state again.
  const tell = (subscriber: Subscriber<State>): void => {
    const state = get();
    if (state === subscriber.state) return;
    subscriber.state = state;
    void attempt(() => subscriber.listener(state), fail);
  };

  function subscribe(listener: (state: State) => unknown): Stop {
    if (typeof listener !== 'function') throw new TypeError('subscribe() takes a function');
    if (!subscribers.size) stop = start(() => subscribers.forEach(tell));
    const subscriber = { listener };
    subscribers.add(subscriber);
    tell(subscriber);
    return () => {
      if (subscribers.delete(subscriber) && !subscribers.size) stop();
    };
  }

  return { get, subscribe };
}

/** Runs `run` when the current work is done: by then, a subscriber may have taken another's place. */
export function soon(run: () => void): void {
  void Promise.resolve().then(run);
}
