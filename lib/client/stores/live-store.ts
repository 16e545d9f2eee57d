import type { Socket } from 'socket.io-client';
import { getOrMake } from '../../helpers/collections';
import { ControllerError } from '../../protocol/errors';
import { onDispose, realClient } from '../attachment';
import type { Client } from '../client-types';
import type { Stop } from '../listening';
import { copyOf } from './copy';
import type {
  LiveArguments,
  LiveData,
  LiveName,
  LiveOptions,
  LiveResult,
  LiveState,
  LiveStore,
} from './live-types';
import { LiveView, LOADING } from './live-view';
import { namedOptions } from './options';
import { createStore, soon, type Store } from './store';
import { valueKey } from './value-key';

type State = LiveState<unknown>;
type HookState = Omit<LiveResult<unknown>, 'mutate'>;

/** The views that have a subscriber, by name and arguments. */
const views = new WeakMap<Socket, Map<string, LiveView>>();

export function liveOptionsOf(live: string | LiveOptions): LiveOptions {
  return namedOptions(live, ['skip', 'key'], 'useLive() takes the name of a live value');
}

/** One store's use of a shared view, which ends with the store's own client. */
export class LiveReader {
  readonly store: LiveStore<unknown>;
  #client: Client;
  #name: string;
  #args: unknown[];
  #key: string;
  /** Present while it has a subscriber. */
  #view: LiveView | undefined;
  /** What it showed when it last had one. A hook's client may have another socket by now. */
  #last: { socket: Socket; view?: LiveView; state: State } | undefined;

  constructor(client: Client, name: string, args: unknown[]) {
    this.#client = client;
    this.#name = name;
    this.#args = copyOf(args);
    this.#key = valueKey(name, args);
    const store = createStore(
      client,
      () => this.#get(),
      (changed) => this.#start(changed),
    );
    this.store = { ...store, mutate: (change, call) => this.#mutate(change, call) };
  }

  /** What a hook subscribes to. While it skips, it keeps the data that it had. */
  source(skip: boolean | undefined): Store<HookState> {
    if (!skip) return this.store;
    const data = (this.#view ?? this.#last)?.state.data;
    const idle: HookState = { data, status: 'idle', error: undefined };
    return createStore(
      this.#client,
      () => idle,
      () => () => {},
    );
  }

  #get(): State {
    if (this.#view) return this.#view.state;
    const { socket } = this.#client;
    const last = this.#last?.socket === socket ? this.#last.state : undefined;
    if (last?.error) return last;
    // Another store's value is there for a component's first render.
    const shared = this.#sharedView();
    return shared?.subscription.received ? shared.state : (last ?? LOADING);
  }

  /** One that has failed is left to its stores, and the next store tries again. */
  #sharedView(): LiveView | undefined {
    const view = views.get(this.#client.socket)?.get(this.#key);
    return view?.subscription.failure ? undefined : view;
  }

  #start(changed: () => void): Stop {
    const { socket } = this.#client;
    const last = this.#last?.socket === socket ? this.#last : undefined;
    const end = (): void => {
      const { data } = (this.#view ?? last)?.state ?? LOADING;
      const error = new ControllerError('DISCONNECTED', 'The client was disposed of');
      this.#leave(socket, changed);
      this.#last = { socket, state: { data, status: 'error', error } };
      changed();
    };
    const stopWatchingClient = onDispose(this.#client, end);
    if (!stopWatchingClient) {
      end();
      return () => {};
    }
    const view = this.#sharedView() ?? new LiveView(socket, this.#name, this.#args);
    getOrMake(views, socket, () => new Map()).set(this.#key, view);
    if (last?.view) view.inherit(last.view);
    view.listeners.add(changed);
    this.#view = view;
    return () => {
      stopWatchingClient();
      this.#leave(socket, changed);
    };
  }

  #leave(socket: Socket, changed: () => void): void {
    const view = this.#view;
    if (!view) return;
    const { state } = view;
    const isLive = state.status === 'live';
    this.#view = undefined;
    this.#last = { socket, view, state: isLive ? { ...state, status: 'stale' } : state };
    view.listeners.delete(changed);
    soon(() => {
      if (view.listeners.size) return;
      const open = views.get(socket)!;
      if (open.get(this.#key) === view) open.delete(this.#key);
      view.subscription.stop();
    });
  }

  async #mutate<Result>(
    change: (data: unknown) => unknown,
    call: () => Result | PromiseLike<Result>,
  ): Promise<Result> {
    if (typeof change !== 'function' || typeof call !== 'function') {
      throw new TypeError('mutate() takes two functions: one changes the data, one makes the call');
    }
    const view = this.#view ?? this.#sharedView();
    return view ? view.mutate(change, call) : call();
  }
}

/**
 * A store of a live value: what its `read` now returns. Equal stores of one socket share one
 * subscription, and its optimistic changes.
 *
 * @example
 * const cards = liveStore(board, 'cards');
 * cards.subscribe(({ data, status }) => render(data ?? [], status));
 */
export function liveStore<Controller, Name extends LiveName<Controller>>(
  client: Client<Controller>,
  name: Name,
  ...args: LiveArguments<Controller, Name>
): LiveStore<LiveData<Controller, Name>> {
  const source = realClient(client, 'liveStore');
  if (typeof name !== 'string') throw new TypeError('liveStore() takes the name of a live value');
  return new LiveReader(source, name, args).store as LiveStore<LiveData<Controller, Name>>;
}
