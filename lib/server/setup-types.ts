import type { Namespace } from 'socket.io';
import type { AnyParams, ContextName, EmittersOf } from '../definition/controller-socket';
import type { Capture, Guards, Literal, MixinList, Origin, Own } from '../definition/definition';
import type { OneOrMany, Unchecked } from '../definition/shape';
import type {
  Combine,
  Empty,
  Flatten,
  HandlerOf,
  Mixed,
  NoTraits,
  Plain,
  Requirements,
  Traits,
  Unmet,
} from '../definition/traits';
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
  /** For a pattern, this is Socket.IO's parent namespace. */
  readonly namespace: Namespace;
  /** The emitters, with `this.emit` reaching the whole namespace. */
  readonly all: EmittersOf<{ '~traits': T }>;
  /** The emitters, with `this.emit` reaching these rooms and `this.broadcast` everyone else. */
  to(rooms: OneOrMany<string>): EmittersOf<{ '~traits': T }>;
  /** The handle of one concrete namespace of a pattern. */
  of(name: string): Handle<T>;
  /** Switches this process's sockets, present and future. */
  switchContext(name: ContextName<T> | undefined): Promise<void>;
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

type Delimiter = '/' | '-' | '.' | '{' | '}' | ':' | '*';

type FirstName<Path, Name extends string = ''> = Path extends `${infer Char}${infer Rest}`
  ? Char extends Delimiter
    ? Name
    : FirstName<Rest, `${Name}${Char}`>
  : Name;

type Marked<Path, Mark extends string> = Path extends `${string}${Mark}${infer Rest}`
  ? FirstName<Rest> | Marked<Rest, Mark>
  : never;

type NamedIn<Path> = Record<Marked<Path, ':'>, string> & Record<Marked<Path, '*'>, string[]>;

type ParamsIn<Path> = Path extends `${infer Before}{${infer Optional}}${infer After}`
  ? NamedIn<Before> & Partial<NamedIn<Optional>> & ParamsIn<After>
  : NamedIn<Path>;

type ParamsOf<Name> = string extends Name
  ? AnyParams
  : Name extends string
    ? Readonly<Flatten<ParamsIn<Name>>>
    : AnyParams;

/** The results of functions that are written in place cannot be read until the call is resolved. */
type Unread<Functions> = {
  [K in keyof Functions]: HandlerOf<Functions[K]> extends (...args: infer Args) => Unchecked
    ? (...args: Args) => never
    : never;
};

/**
 * Fails to compile, with the missing members in the message. The compiler makes a first pass that
 * skips callbacks; `Read` and `Mixins` are not inferred in it, and nothing is asked.
 */
type Satisfying<Read, Mixins extends readonly unknown[], T extends Traits> = unknown extends Read
  ? unknown
  : number extends Mixins['length']
    ? unknown
    : [Unmet<T>] extends [never]
      ? unknown
      : { 'a mixin requires': Unmet<T> };

/**
 * What `driver` returns.
 *
 * @example
 * export function setupChat(setupController: SetupController): void {
 *   setupController('/chat', chat, authenticated);
 * }
 */
export interface SetupController<Base extends Traits = NoTraits> {
  /** Serves a namespace, a `/rooms/:id` pattern or a RegExp with a definition and its mixins. */
  <
    Name extends string | RegExp,
    Finished = never,
    Methods = Empty,
    Emitters = Empty,
    Events extends object = Empty,
    Guard extends Guards<ParamsOf<Name>> = Guards<ParamsOf<Name>>,
    Shared extends object = Empty,
    Contexts = Empty,
    Requires extends Requirements = Empty,
    Inputs = Empty,
    ContextInputs = Empty,
    SeenMethods = Empty,
    SeenEmitters = Empty,
    MethodNames extends PropertyKey = never,
    EmitterNames extends PropertyKey = never,
    SeenGuard = unknown,
    Mixins extends readonly unknown[] = readonly unknown[],
    SeenMixins = readonly unknown[],
    Read = unknown,
    const Bases extends readonly unknown[] = [],
  >(
    namespace: Name,
    definition: Literal<
      Mixed<Base, Bases>,
      ParamsOf<Name>,
      Mixins,
      SeenMixins,
      Finished,
      Methods,
      Emitters,
      Events,
      Guard,
      Shared,
      Contexts,
      Requires,
      Inputs,
      ContextInputs,
      SeenMethods,
      SeenEmitters,
      MethodNames,
      EmitterNames,
      SeenGuard
    > & { extends?: Bases } & Capture<Read> &
      NoInfer<
        Satisfying<
          Read,
          Mixins,
          Whole<
            Mixed<Base, Bases>,
            Finished,
            Own<Unread<Methods>, Unread<Emitters>, Events, Guard, Shared, Contexts, Requires>,
            Mixins
          >
        >
      >,
    ...mixins: MixinList<Mixins, SeenMixins>
  ): NoInfer<
    Handle<
      Plain<
        Whole<
          Mixed<Base, Bases>,
          Finished,
          Own<Methods, Emitters, Events, Guard, Shared, Contexts, Requires>,
          Mixins
        >
      >
    >
  >;

  /**
   * Shuts down the server's controllers: refuses new calls, lets running ones answer, ends the
   * connections so that clients try another node, and waits for the `disconnected` hooks.
   */
  close(options?: CloseOptions): Promise<void>;
}

type Whole<Base extends Traits, Finished, Inferred extends Traits, Mixins> = Mixed<
  Combine<Base, Origin<Finished, Inferred>>,
  Mixins
>;
