import type { Namespace } from 'socket.io';
import type { EventTypes } from '../definition';
import type { Callable, ErrorHandler, Middleware, OneOrMany, Unchecked } from '../shape';
import type { IfStrict } from '../strictness';
import type { Field, Requirements, Traits } from '../traits';
import type { ByKey, Capture, IsRead, Lenient, Opaque, UnknownKey } from './capture';
import type { CheckedGuards, GuardsFor } from './guards';
import type {
  CheckedContexts,
  CheckedMethods,
  ContextsFor,
  MethodHints,
  MethodsFor,
} from './methods';
import type { InPlace } from './mixins';
import type {
  Applied,
  EarlySocket,
  FinalSocket,
  Foundation,
  OuterSocket,
  Read,
  Sketch,
} from './views';

// While the compiler reads a definition, it works out each open condition below again for each
// callback. So they take the inferred types as they are, and do their work in the branches.

type Hook<Args extends unknown[]> = OneOrMany<(...args: Args) => Unchecked>;

/** The keys of a definition. `Early` is the socket of its hooks, and `Outer` that of middleware. */
interface Keys<Bases, Methods, Emitters, Contexts, Shared, Guards, Early, Outer> {
  /** Definitions that come before this one: their guards, hooks and middleware run first. */
  extends?: Bases;
  /** For generated documentation. */
  description?: string;
  /** Each answers the event of its name. A name that starts with `_` is private. */
  methods?: Methods;
  /** The controller's outgoing events. No client can call one. */
  emitters?: Emitters;
  /** Methods that exist only while a socket is in that context. */
  contexts?: Contexts;
  /** The outgoing events: `{ said: z.string() }`, or `{} as { said: (line: string) => void }`. */
  events?: EventTypes;
  /** What a mixin needs of its host: `requires: {} as { data: { user: User } }`. */
  requires?: Requirements;
  /** Makes `this.shared`, once for each concrete namespace on each process. */
  shared?: Shared;
  /** Refuses a connection by throwing or returning `false`. An object joins `socket.data`. */
  guard?: Guards;
  /** Runs around each call, outermost first. */
  use?: OneOrMany<Middleware<Outer>>;
  /** Runs once, before any socket connects. */
  created?: Hook<[namespace: Namespace]>;
  /** Runs for each socket. Its calls wait until this has settled. */
  connected?: Hook<[socket: Early]>;
  /** Runs once for each socket, after `connected` has settled. */
  disconnected?: Hook<[socket: Early, reason: string]>;
  /** Gets each throw and rejection of this definition's methods, emitters and hooks. */
  onError?: OneOrMany<ErrorHandler<Outer>>;
}

type KnownKey = keyof Keys<0, 0, 0, 0, 0, 0, 0, 0> | '~traits';

type KnownKeys =
  'methods, emitters, events, extends, requires, shared, contexts, guard, use, created, connected, disconnected, onError, description';

type KeysOf<Whole, Outline> = IsRead<Whole, Outline> extends true ? keyof Whole : never;

type Misspelt<Whole, Outline> = {
  [K in Exclude<KeysOf<Whole, Outline> & string, KnownKey>]: K extends KnownKey
    ? unknown
    : unknown extends Whole
      ? Lenient
      : UnknownKey<K, 'a definition', KnownKeys>;
};

/** A finished definition was checked when it was made, but a spread may have added to it. */
type Unfinished<Whole> = '~traits' extends keyof Whole
  ? Omit<Field<Whole, 'methods'>, keyof Field<Field<Whole, '~traits'>, 'methods'>>
  : Field<Whole, 'methods'>;

/** What types the handlers, while the definition is being read. */
interface Lent<Outline, Events> {
  methods?: MethodsFor<Field<Outline, 'methods'>, Events>;
  contexts?: ContextsFor<Field<Outline, 'contexts'>, Events>;
}

/**
 * What is asked of the definition, once it has been read. A function that is asked for its own type
 * keeps a literal result, such as `'ok'`.
 */
interface Asked<Whole, Events, Outer> {
  methods?: CheckedMethods<Unfinished<Whole>, Events, Outer>;
  contexts?: CheckedContexts<Field<Whole, 'contexts'>, Events, Outer>;
  emitters?: Field<Whole, 'emitters'>;
  guard?: CheckedGuards<Field<Whole, 'guard'>>;
}

/** The nearest `ThisType` wins, so the final one must also stand where `InMethods` does. */
type Everywhere<This> = This & IfStrict<{ methods?: This }, unknown>;

/**
 * All that depends on `Whole`. `Opaque` hides it from the compiler until it asks for a callback's
 * signature or has resolved the call. Neither settles a type parameter. Until then, `this` is the
 * early socket that both branches have, and afterwards the final one, which comes first. Outside of
 * a condition, a `ThisType` would match the definition `{}`, and nothing would be inferred from it.
 */
type Dependent<Base extends Traits, Name, Whole, Mixins, S extends Sketch, R extends Read> = [
  S['outline'],
] extends [never]
  ? ThisType<EarlySocket<Base, Name, S, R>>
  : Opaque<
      Everywhere<ThisType<FinalSocket<Base, Name, Whole, Mixins, S>>> &
        (IsRead<Whole, S['outline']> extends false
          ? Lent<S['outline'], Applied<Base, S['outline'], S['mixins']>['events']>
          : Asked<
              Whole,
              Applied<Base, Whole, Mixins>['events'],
              OuterSocket<Base, Name, S['outline'], S['mixins'], R['foundation']>
            >)
    > &
      ThisType<EarlySocket<Base, Name, S, R>>;

type CaptureOutline<Outline, Same = Outline> = [Outline] extends [never] ? ByKey<Same> : unknown;

type CaptureMethods<Outline, Methods, Names extends PropertyKey> = [Outline] extends [never]
  ? Methods & Record<Names, unknown>
  : unknown;

/** The object that `defineController` and `setupController` take. */
export type Literal<
  Base extends Traits,
  Name,
  Whole,
  Mixins,
  S extends Sketch,
  R extends Read,
  EmittersAbove,
  FirstGuards extends [unknown, unknown, unknown],
  Outline = S['outline'],
  F extends Foundation = R['foundation'],
  Early = Opaque<EarlySocket<Base, Name, S, R>>,
  Outer = Opaque<OuterSocket<Base, Name, Outline, S['mixins'], F>>,
  // A handler's result settles what its `this` names. With strict checks it names nothing that the
  // contexts and hooks below it need, so that their calls are checked.
  InMethods = EarlySocket<Base, Name, S, Read<F, unknown, EmittersAbove>>,
> = Capture<Whole> &
  CaptureOutline<Outline> &
  Dependent<Base, Name, Whole, Mixins, S, IfStrict<Read<F, R['methods'], EmittersAbove>, R>> &
  Misspelt<Whole, Outline> &
  Keys<
    Capture<F['extends']> & (readonly [] | readonly InPlace[]),
    CaptureMethods<Outline, R['methods'], S['methodNames']> &
      MethodHints<Outer> &
      IfStrict<ThisType<InMethods>, unknown>,
    Capture<R['emitters']> & Capture<EmittersAbove> & Record<S['emitterNames'], Callable>,
    object | Record<string, { methods?: MethodHints<Outer> }>,
    Capture<F['shared']> & (() => object),
    Capture<F['guard']> &
      GuardsFor<Base, Name, Outline, F['extends'], FirstGuards[0], FirstGuards[1], FirstGuards[2]>,
    Early,
    Outer
  >;
