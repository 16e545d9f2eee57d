import type { Namespace, Server } from 'socket.io';
import type {
  AnyEvents,
  ContextName,
  EmittersOf,
  ListedData,
} from '../definition/controller-socket';
import type { TakesDefinition, Usage } from '../definition/inference/signature';
import type { OneOrMany, Unchecked } from '../definition/shape';
import type { IfStrict } from '../definition/strictness';
import type { NoTraits, Traits } from '../definition/traits';
import type { CloseOptions } from './setup/shutdown';

/** Gets what methods announce with `this.publish`. */
export type Subscriber<Listener> =
  Listener | { delegate(address: string, data: Unchecked): unknown };

type ToAll = Subscriber<(address: string, data: Unchecked) => unknown>;
type ToOne = Subscriber<(data: Unchecked) => unknown>;

/**
 * A controller, for code that has no calling socket: an HTTP route, a job.
 *
 * @example
 * const news = setupController('/news', { emitters: { flash(text: string) { this.emit('flash', text); } } });
 * news.to('sport').flash('Goal');
 */
export interface Handle<T extends Traits = Traits> {
  /** Carries the types. No such key exists at run time. */
  readonly '~traits'?: T;
  /**
   * For a pattern, this is Socket.IO's parent namespace. Its `disconnectSockets`, `socketsJoin` and
   * `socketsLeave` reach each matching namespace on every node.
   */
  readonly namespace: Namespace<
    AnyEvents,
    AnyEvents,
    AnyEvents,
    IfStrict<ListedData<T>, Unchecked>
  > &
    Namespace;
  /** The emitters, with `this.emit` reaching the whole namespace. */
  readonly all: EmittersOf<{ '~traits': T }>;
  /** The emitters, with `this.emit` reaching these rooms and `this.broadcast` everyone else. */
  to(rooms: OneOrMany<string>): EmittersOf<{ '~traits': T }>;
  /** The handle of one concrete namespace of a pattern. */
  of(name: string): Handle<T>;
  /** Switches this process's sockets, present and future. */
  switchContext(name: ContextName<T> | undefined): Promise<void>;
  /** Tells this process's subscribers, as `this.publish` does in a method. */
  publish(address: string, data?: unknown): void;
  /**
   * Runs the emitter named `address` as `all` does, if there is one. So a handle is a subscriber.
   *
   * @example
   * orders.register(dashboard);
   */
  delegate(address: string, data?: unknown): unknown;
  /** Subscribes to all that this process's methods publish. */
  register(subscriber: ToAll): void;
  /** Subscribes to one address. */
  register(address: string, subscriber: ToOne): void;
  /** Ends a subscription to all addresses. */
  unregister(subscriber: ToAll): void;
  /** Ends a subscription to one address. */
  unregister(address: string, subscriber: ToOne): void;
  /**
   * Takes this set-up back, so that a reloaded module can make it again. The namespace's sockets
   * run their hooks and reconnect. Resolves when those hooks have finished.
   *
   * @example
   * import.meta.hot?.dispose(() => handle.remove());
   */
  remove(): Promise<void>;
}

/**
 * A Socket.IO `Server` whose sockets have this data. To compare two `Server` types, the compiler
 * would walk most of Socket.IO's declarations, which costs as much as some fifteen methods.
 */
interface ServerWith<Data> {
  readonly engine: unknown;
  readonly sockets: { readonly sockets: { get(id: string): { data: Data } | undefined } };
}

/**
 * What `driver` takes. In `Parameters<typeof driver>`, `Data` is `unknown` and this is a `Server`.
 * `NoInfer`, and the default that `driver` gives `Data`, keep a call from paying for that branch.
 */
export type ServerOf<Data> = [unknown, keyof Data] extends [Data, never]
  ? NoInfer<Server<Unchecked, Unchecked, Unchecked, unknown>>
  : ServerWith<Data>;

interface SettingUp extends Usage {
  isSetUp: true;
  result: this['traits'] extends infer T extends Traits ? Handle<T> : never;
}

/**
 * What `driver` returns. It serves a namespace, a `/rooms/:id` pattern or a RegExp with a
 * definition and its mixins.
 *
 * @example
 * export function setupChat(setupController: SetupController): void {
 *   setupController('/chat', chat, authenticated);
 * }
 */
export interface SetupController<Base extends Traits = NoTraits> extends TakesDefinition<
  Base,
  SettingUp
> {
  /**
   * Shuts down the server's controllers: refuses new calls, lets running ones answer, ends the
   * connections so that clients try another node, and waits for the `disconnected` hooks.
   */
  close(options?: CloseOptions): Promise<void>;
}
