import type { Anything } from './shape';

/** An object of which no key is known. */
export type Empty = Flatten<Record<never, never>>;

/** What the types know of a definition, with its mixins applied. */
export interface Traits {
  methods: unknown;
  emitters: unknown;
  events: unknown;
  /** What its guards add to `socket.data`. */
  data: unknown;
  shared: unknown;
  /** Each context's methods, by the context's name. */
  contexts: unknown;
  /** What it needs from the controller that it becomes part of. */
  requires: unknown;
}

export type NoTraits = Record<keyof Traits, Empty>;

/** What a mixin may declare under `requires`. */
export interface Requirements {
  methods?: object;
  emitters?: object;
  data?: object;
  shared?: object;
  params?: object;
}

/** The condition, here and below, keeps an alias's name off its result. */
export type Flatten<T> = T extends unknown ? { [K in keyof T]: T[K] } : never;

export type Field<T, K extends PropertyKey> = K extends keyof T ? NonNullable<T[K]> : Empty;

type Intersect<U> = (U extends unknown ? (value: U) => void : never) extends (
  value: infer I,
) => void
  ? I
  : never;

/** Of a guard's possible results, only objects add to `socket.data`. */
type Added<Result> = 0 extends 1 & Result
  ? Empty
  : [Extract<Result, object>] extends [never]
    ? Empty
    : [Extract<Result, void | null | true>] extends [never]
      ? Extract<Result, object>
      : Partial<Extract<Result, object>>;

/** A guard that the compiler has not read yet may add anything. */
type AddedBy<Guard> = 0 extends 1 & Guard
  ? { data: Empty }
  : unknown extends Guard
    ? { data: Anything }
    : Guard extends (socket: never) => infer Result
      ? { data: Added<Awaited<Result>> }
      : { data: Empty };

/** What a guard, or a list of them, adds to `socket.data`. */
export type DataOf<Guard> = [Guard] extends [never]
  ? Empty
  : Field<Intersect<AddedBy<Guard extends readonly (infer One)[] ? One : Guard>>, 'data'>;

export type MethodsByContext<Contexts> = { [N in keyof Contexts]: Field<Contexts[N], 'methods'> };

/** The traits of a definition or a handle, after those of the definitions that it extends. */
export type TraitsOf<D> = 'extends' extends keyof D
  ? Combine<Mixed<NoTraits, Field<D, 'extends'>>, OwnTraits<D>>
  : OwnTraits<D>;

/** A plain object's are read from its keys. */
type OwnTraits<D> = '~traits' extends keyof D
  ? Extract<NonNullable<D['~traits']>, Traits>
  : {
      methods: Field<D, 'methods'>;
      emitters: Field<D, 'emitters'>;
      events: Field<D, 'events'>;
      data: 'guard' extends keyof D ? DataOf<Exclude<D['guard'], undefined>> : Empty;
      shared: Field<D, 'shared'> extends () => infer State ? State : Empty;
      contexts: MethodsByContext<Field<D, 'contexts'>>;
      requires: Field<D, 'requires'>;
    };

/** The later one wins. No member's type is looked at, so inferring one may depend on another. */
export type Override<A, B> = {
  [K in keyof A | keyof B]: K extends keyof B ? B[K] : A[K & keyof A];
};

type Join<A, B> = [keyof B] extends [never] ? A : [keyof A] extends [never] ? B : Override<A, B>;

type Both<A, B> = [keyof B] extends [never] ? A : [keyof A] extends [never] ? B : A & B;

export interface Combine<A extends Traits, B extends Traits> {
  methods: Join<A['methods'], B['methods']>;
  emitters: Join<A['emitters'], B['emitters']>;
  events: Join<A['events'], B['events']>;
  data: A['data'] & B['data'];
  shared: Both<A['shared'], B['shared']>;
  contexts: {
    [N in keyof A['contexts'] | keyof B['contexts']]: Join<
      Field<A['contexts'], N>,
      Field<B['contexts'], N>
    >;
  };
  requires: A['requires'] & B['requires'];
}

/** `Base`, with each of the definitions applied in turn. */
export type Mixed<Base extends Traits, Mixins> = Mixins extends readonly [
  infer First,
  ...infer Rest,
]
  ? Mixed<Combine<Base, TraitsOf<First>>, Rest>
  : Base;

/** A method's `use` is typed for the socket of one definition, and tells its callers nothing. */
type WithoutMiddleware<Methods> = Methods extends unknown
  ? {
      [K in keyof Methods]: Methods[K] extends { use: unknown }
        ? { [F in keyof Methods[K] as Exclude<F, 'use'>]: Methods[K][F] }
        : Methods[K];
    }
  : never;

/** Traits as plain object types, so that errors and emitted declarations name nothing internal. */
export type Plain<T extends Traits> = T extends unknown
  ? {
      methods: WithoutMiddleware<T['methods']>;
      emitters: Flatten<T['emitters']>;
      events: Flatten<T['events']>;
      data: Flatten<T['data']>;
      shared: [keyof T['shared']] extends [never] ? Flatten<Empty> : T['shared'];
      contexts: { [N in keyof T['contexts']]: WithoutMiddleware<T['contexts'][N]> };
      requires: Flatten<T['requires']>;
    }
  : never;

export type HandlerOf<Method> = Method extends { handler: infer Handler } ? Handler : Method;

/** A function as it is called once it is bound. One that declares no `this` keeps its generics. */
export type Bound<Functions> = Functions extends unknown
  ? {
      [K in keyof Functions]: OmitThisParameter<HandlerOf<Functions[K]>>;
    }
  : never;
