import type { TypedSocket } from '../controller-socket';
import type { ParamsOf } from '../params';
import type { Anything, Unchecked } from '../shape';
import type { Empty, Mixed, Plain, Traits } from '../traits';
import type { IsRead } from './capture';

// A controller's traits, depending on how much of its definition the compiler has read.

/** What the first pass finds, which skips each callback that needs types from its context. */
export interface Sketch<
  Outline = unknown,
  MixinOutlines = unknown,
  MethodNames extends PropertyKey = PropertyKey,
  EmitterNames extends PropertyKey = PropertyKey,
> {
  outline: Outline;
  mixins: MixinOutlines;
  methodNames: MethodNames;
  emitterNames: EmitterNames;
}

/** What the second pass has got past, from the top of the object. The rest is `unknown`. */
export interface Read<F extends Foundation = Foundation, Methods = unknown, Emitters = unknown> {
  foundation: F;
  methods: Methods;
  emitters: Emitters;
}

/** The keys that give a socket its `data` and its `shared`, as far as they have been read. */
export interface Foundation<Bases = unknown, Shared = unknown, Guards = unknown> {
  extends: Bases;
  shared: Shared;
  guard: Guards;
}

type UncheckedFunction = (...args: Unchecked[]) => Unchecked;

type OrUnchecked<Method> = unknown extends Method
  ? UncheckedFunction
  : Method extends { handler: infer Handler }
    ? unknown extends Handler
      ? { [K in keyof Method]: K extends 'handler' ? UncheckedFunction : Method[K] }
      : Method
    : Method;

/** A function that has not been read yet has a name, and no more. */
type Named<Functions, Names extends PropertyKey> = {
  [K in Names]: K extends keyof Functions ? Functions[K] : unknown;
};

/** Lets the functions that have not been read be called, whichever definition they are in. */
type Usable<T extends Traits> = T extends unknown
  ? {
      [Kind in keyof Traits]: Kind extends 'methods' | 'emitters' ? AllUsable<T[Kind]> : T[Kind];
    }
  : never;

type AllUsable<Functions> = { [K in keyof Functions]: OrUnchecked<Functions[K]> };

/** The value of a key if it has been read, else its outline. */
export type Best<Value, Outline, K extends string> = unknown extends Value
  ? K extends keyof Outline
    ? Outline[K]
    : Empty
  : Value;

/** A definition, put together from its outline and from the keys that have been read. */
type SoFar<S extends Sketch, R extends Read> = '~traits' extends keyof S['outline']
  ? S['outline']
  : Omit<S['outline'], keyof Foundation | 'methods' | 'emitters'> & {
      extends: Best<R['foundation']['extends'], S['outline'], 'extends'>;
      guard: Best<R['foundation']['guard'], S['outline'], 'guard'>;
      shared: Best<R['foundation']['shared'], S['outline'], 'shared'>;
      methods: Named<Best<R['methods'], S['outline'], 'methods'>, S['methodNames']>;
      emitters: Named<Best<R['emitters'], S['outline'], 'emitters'>, S['emitterNames']>;
    };

/** What a driver brings, then the definition, then its mixins. */
export type Applied<Base extends Traits, Definition, Mixins> = Mixed<
  Mixed<Base, [Definition]>,
  Mixins
>;

type Early<Base extends Traits, S extends Sketch, R extends Read> = Plain<
  Usable<Applied<Base, SoFar<S, R>, S['mixins']>>
>;

/** The socket of a hook, and `this` in the result of a handler that has a schema. */
export type EarlySocket<Base extends Traits, Name, S extends Sketch, R extends Read> =
  Early<Base, S, R> extends infer T extends Traits ? TypedSocket<T, ParamsOf<Name>> : never;

/** The socket of middleware and `onError`, which do not wait for the methods that they surround. */
export type OuterSocket<
  Base extends Traits,
  Name,
  Outline,
  Mixins,
  F extends Foundation,
> = EarlySocket<Base, Name, Sketch<Outline, Mixins, string, string>, Read<F, Empty, Empty>>;

/** Lets all that is not known pass, so that one mistake does not show as many. */
type Forgiving<T extends Traits> = T extends unknown
  ? {
      methods: T['methods'] & Anything;
      emitters: T['emitters'] & Anything;
      events: T['events'];
      data: T['data'] & Anything;
      shared: T['shared'] & Anything;
      contexts: Empty;
      requires: Pick<T['requires'], keyof T['requires'] & 'richValues'>;
    }
  : never;

/** The traits of the result. Of a call that has an error, the compiler keeps only the first pass. */
export type Final<Base extends Traits, Whole, Mixins, S extends Sketch> =
  IsRead<Whole, S['outline']> extends false
    ? Forgiving<Early<Base, S, Read>>
    : Plain<Applied<Base, Whole, Mixins>>;

/** `this` everywhere else. The condition keeps this name out of emitted declarations. */
export type FinalSocket<Base extends Traits, Name, Whole, Mixins, S extends Sketch> =
  Final<Base, Whole, Mixins, S> extends infer T extends Traits
    ? TypedSocket<T, ParamsOf<Name>>
    : never;
