import type { Socket } from 'socket.io-client';
import { getOrMake } from '../../helpers/collections';
import { ControllerError } from '../../protocol/errors';
import { onDispose, realClient } from '../attachment';
import type { Client } from '../client-types';
import type { Stop } from '../listening';
import { onNextUser, userOf } from '../users';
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

const IDLE: HookState = { data: undefined, status: 'idle', error: undefined };

/** The views that have a subscriber, by a socket's user, and by name and arguments. */
const views = new WeakMap<object, Map<string, LiveView>>();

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
  /** Its latest view, and what it showed on leaving that. */
  #latest: { user: object; view?: LiveView; state: State } | undefined;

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
    const { user, state } = this.#latest ?? {};
    const idle = { ...IDLE, data: (this.#view?.state ?? state)?.data };
    return createStore(
      this.#client,
      () => (user === this.#user ? idle : IDLE),
      (changed) => onNextUser(this.#client.socket, changed),
    );
  }

  /** A hook's client may have another socket by now, and a socket another user. */
  get #user(): object {
    return userOf(this.#client.socket);
  }

  #get(): State {
    // A listener may read it before its own turn to learn of the next user.
    if (this.#view) return this.#view.user === this.#user ? this.#view.state : LOADING;
    const last = this.#latest?.user === this.#user ? this.#latest.state : undefined;
    if (last?.error) return last;
    // Another store's value is there for a component's first render.
    const shared = this.#sharedView();
    return shared?.subscription.received ? shared.state : (last ?? LOADING);
  }

  /** One that has failed is left to its stores, and the next store tries again. */
  #sharedView(): LiveView | undefined {
    const view = views.get(this.#user)?.get(this.#key);
    return view?.subscription.failure ? undefined : view;
  }

  #start(changed: () => void): Stop {
    const { socket } = this.#client;
    const stopWatchingUser = onNextUser(socket, () => {
      this.#leave(changed);
      this.#join(socket, changed);
      changed();
    });
    const stop = (): void => {
      stopWatchingUser();
      this.#leave(changed);
    };
    const end = (): void => {
      stop();
      const user = userOf(socket);
      const data = this.#latest?.user === user ? this.#latest.state.data : undefined;
      const error = new ControllerError('DISCONNECTED', 'The client was disposed of');
      this.#latest = { user, state: { data, status: 'error', error } };
      changed();
    };
    const stopWatchingClient = onDispose(this.#client, end);
    if (stopWatchingClient) this.#join(socket, changed);
    else end();
    return () => {
      stopWatchingClient?.();
      stop();
    };
  }

  #join(socket: Socket, changed: () => void): void {
    const user = userOf(socket);
    const view = this.#sharedView() ?? new LiveView(socket, this.#name, this.#args);
    getOrMake(views, user, () => new Map()).set(this.#key, view);
    view.open(this.#latest?.view);
    view.listeners.add(changed);
    this.#view = view;
    this.#latest = { user, view, state: view.state };
  }

  #leave(changed: () => void): void {
    const view = this.#view;
    if (!view) return;
    const { state, user } = view;
    const isLive = state.status === 'live';
    this.#view = undefined;
    this.#latest = { user, view, state: isLive ? { ...state, status: 'stale' } : state };
    view.listeners.delete(changed);
    soon(() => {
      if (view.listeners.size) return;
      const open = views.get(user)!;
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
