import type { Namespace } from 'socket.io';
import type { AnyParams, LooseTraits, TypedSocket } from './controller-socket';
import type {
  AnyFunction,
  ContextShape,
  Cursor,
  EmitOptions,
  ErrorHandler,
  MethodShape,
  Middleware,
  OneOrMany,
  Unchecked,
} from './shape';
import type { Schema, SchemaArguments } from './standard-schema';
import type { Combine, DataOf, Field, MethodsByContext, Mixed, Plain, Traits } from './traits';

// How an object literal's types are inferred. Two habits of the compiler shape all of it:
//
// 1. It settles a type parameter as soon as it needs one to type a callback's parameter. A hook
//    may stand above the methods, so hooks see the definition through `Seen` copies of the type
//    parameters, which can be settled early at no cost to the real ones.
// 2. It infers a function's result at once if the function has a contextual signature, and
//    otherwise on demand. So plain methods get none, and may call each other in any order.

/**
 * A finished definition, as `defineController` and `mixin` return it.
 *
 * @example
 * const features: Definition[] = [audited, paginated];
 */
export interface Definition<T extends Traits = Traits> {
  /** Carries the types. No such key exists at run time. */
  readonly '~traits'?: T;
  methods: T['methods'];
  emitters: T['emitters'];
}

/** Any function, with no signature for the compiler to lend. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type
type Callable = Function;

/** One or a list. The tuple keeps each item's own type. */
export type Several<F> = F | readonly [F, ...F[]] | readonly F[];

/** Infers `T` and asks nothing of the value. */
export type Capture<T> = [T] extends [never] ? T : unknown;

/** Like `Capture`, key by key, so that it also infers from a literal that is still being read. */
type CaptureKeys<T> = { [K in keyof T]: Capture<T[K]> };

/** A function that the compiler has not reached yet has a name, and no more. */
type SoFar<T, Names extends PropertyKey> = {
  [K in Names]: unknown extends (K extends keyof T ? T[K] : unknown)
    ? (...args: Unchecked[]) => unknown
    : T[K & keyof T];
};

type HandlerFor<Input> = (...args: SchemaArguments<Input, 'output'>) => Unchecked;

/** Asks nothing of a handler that fits its schema, and of another what it should have been. */
type Fitting<Method> = Method extends { input: infer Input }
  ? Method extends { handler: HandlerFor<Input> }
    ? unknown
    : { handler: HandlerFor<Input> }
  : Method extends { handler: Callable }
    ? unknown
    : { handler: Callable };

type Checked<Methods> = {
  [K in keyof Methods]: Methods[K] extends Callable
    ? unknown
    : Fitting<Methods[K]> & Record<Exclude<keyof Methods[K], keyof MethodShape>, never>;
};

type CheckedContexts<Contexts> = {
  [N in keyof Contexts]: {
    methods?: Checked<Field<Contexts[N], 'methods'>>;
    resume?: Hooks<Field<Contexts[N], 'resume'>>;
    suspend?: Hooks<Field<Contexts[N], 'suspend'>>;
  } & Record<Exclude<keyof Contexts[N], keyof ContextShape>, never>;
};

type Hooks<Given> = Given extends OneOrMany<Callable> ? unknown : OneOrMany<Callable>;

interface MethodObject<Input, S, Settled> {
  /** A Standard Schema for the one argument, or an array of them, one for each argument. */
  input?: Input | readonly [];
  /** A schema for the result. The client gets what it parses. */
  output?: Schema;
  use?: OneOrMany<Middleware<S>>;
  /** At most one call for each socket. */
  once?: boolean;
  emit?: EmitOptions;
  /** Makes a stream resumable: says where an item stands in it. */
  cursor?: (item: Unchecked) => Cursor;
  description?: string;
  handler?: [keyof Settled] extends [never]
    ? unknown extends Input
      ? unknown
      : HandlerFor<Input>
    : unknown;
}

/**
 * Inferred backwards, from each method's `input`, to type the parameters of its handler. A plain
 * function passes too, as all the fields are optional; a union would have lent it a signature.
 */
type MethodsFor<Inputs, S, Settled> = {
  [K in keyof Inputs]: MethodObject<Inputs[K], S, Settled> & object;
};

type ContextsFor<Inputs, S, Settled> = {
  [N in keyof Inputs]: { methods?: MethodsFor<Inputs[N], S, Settled> } & object;
};

/** The traits of an object literal, from its parts. */
export interface Own<Methods, Emitters, Events, Guard, Shared, Contexts, Requires> {
  methods: Methods;
  emitters: Emitters;
  events: Events;
  data: DataOf<Guard>;
  shared: Shared;
  contexts: MethodsByContext<Contexts>;
  requires: Requires;
}

/** A definition's traits: a finished one's own, else those inferred from the literal. */
export type Origin<Finished, Inferred extends Traits> = [Finished] extends [never]
  ? Inferred
  : Extract<Finished, Traits>;

type SocketIn<Base extends Traits, T extends Traits, Mixins, Params> = TypedSocket<
  Plain<Mixed<Combine<Base, T>, Mixins>>,
  Params
>;

/** Hidden from the compiler until `Settled` is, so that reading `this` early settles nothing. */
type ThisOnceSettled<Settled, This> = [Settled] extends [never] ? unknown : ThisType<This>;

type Loose = LooseTraits['methods'];

/** What `defineController` and `setupController` take. Its type parameters are all inferred. */
export type Literal<
  Base extends Traits,
  Params,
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
  MethodNames extends PropertyKey,
  EmitterNames extends PropertyKey,
  SeenGuard,
  This = SocketIn<
    Base,
    Own<Methods, Emitters, Events, Guard, Shared, Contexts, Requires>,
    Mixins,
    Params
  >,
  Seen = SocketIn<
    Base,
    Own<
      SoFar<SeenMethods, MethodNames>,
      SoFar<SeenEmitters, EmitterNames>,
      Events,
      SeenGuard,
      Shared,
      ContextInputs,
      Requires
    >,
    SeenMixins,
    Params
  >,
  Outer = SocketIn<
    Base,
    Own<Loose, Loose, Events, SeenGuard, Shared, ContextInputs, Requires>,
    SeenMixins,
    Params
  >,
> = ThisType<Seen> & {
  readonly '~traits'?: Finished;
  description?: string;
  /** Each answers the event of its name. A name that starts with `_` is private. */
  methods?: Methods &
    CaptureKeys<SeenMethods> &
    Record<MethodNames, unknown> &
    NoInfer<Checked<Methods>> &
    MethodsFor<Inputs, Outer, Methods> &
    ThisOnceSettled<Methods, This>;
  /** The controller's outgoing events. No client can call one. */
  emitters?: Emitters &
    CaptureKeys<SeenEmitters> &
    Record<EmitterNames, Callable> &
    ThisOnceSettled<Methods, This>;
  /** Methods that exist only while a socket is in that context. */
  contexts?: Contexts &
    NoInfer<CheckedContexts<Contexts>> &
    ContextsFor<ContextInputs, Outer, Contexts> &
    ThisOnceSettled<Methods, This>;
  /** The outgoing events' types: `events: {} as { data: (settings: Settings) => void }`. */
  events?: Events;
  /** What a mixin needs of its host: `requires: {} as { data: { user: User } }`. */
  requires?: Requires;
  /** Makes `this.shared`, once for each concrete namespace on each process. */
  shared?: () => Shared;
  /** Refuses a connection by throwing or returning `false`. An object joins `socket.data`. */
  guard?: Guard & Capture<SeenGuard>;
  /** Runs around each call, outermost first. */
  use?: OneOrMany<Middleware<Outer>>;
  /** Runs once, before any socket connects. */
  created?: OneOrMany<(namespace: Namespace) => unknown>;
  /** Runs for each socket. Its calls wait until this has settled. */
  connected?: OneOrMany<(socket: Seen) => Unchecked>;
  /** Runs once for each socket, after `connected` has settled. */
  disconnected?: OneOrMany<(socket: Seen, reason: string) => Unchecked>;
  /** Gets each throw and rejection of this definition's methods, emitters and hooks. */
  onError?: OneOrMany<ErrorHandler<Outer>>;
};

/** A guard runs before the data that it adds is there, so `socket.data` is not checked in it. */
export type Guards<Params> = Several<(socket: TypedSocket<LooseTraits, Params>) => unknown>;

type LooseSocket = TypedSocket<LooseTraits, AnyParams>;

/** A mixin. One that is written in place has an unchecked `this`; `defineController` checks it. */
export interface Mixin {
  readonly '~traits'?: Traits;
  extends?: readonly Mixin[];
  description?: string;
  methods?: unknown;
  emitters?: unknown;
  contexts?: Record<string, ContextShape>;
  events?: object;
  requires?: object;
  shared?: () => object;
  guard?: Guards<AnyParams> | AnyFunction;
  use?: OneOrMany<Middleware<Unchecked>>;
  created?: OneOrMany<(namespace: Namespace) => unknown>;
  connected?: OneOrMany<(socket: Unchecked) => unknown>;
  disconnected?: OneOrMany<(socket: Unchecked, reason: string) => unknown>;
  onError?: OneOrMany<ErrorHandler<Unchecked>>;
}

export type MixinList<Mixins, SeenMixins> = Mixins &
  CaptureKeys<SeenMixins> &
  NoInfer<{ [K in keyof Mixins]: Mixin & ThisType<LooseSocket> }> &
  readonly (Mixin & ThisType<LooseSocket>)[];
