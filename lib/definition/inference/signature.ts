import type { Traits } from '../traits';
import type { Literal } from './literal';
import type { MixinsFor } from './mixins';
import type { Satisfied } from './requirements';
import type { Final, Foundation, Read, Sketch } from './views';

/** What tells `setupController` from `defineController`. */
export interface Usage {
  /** Whether a namespace comes first. Only then must all requirements be met. */
  isSetUp: boolean;
  traits: unknown;
  /** The function's result, in terms of `this['traits']`. */
  result: unknown;
}

type ResultOf<Use extends Usage, T> = (Use & { traits: T })['result'];

/**
 * The signature of `setupController`, `defineController` and `mixin`. Its type parameters are all
 * inferred, and this is the only list of them. Three habits of the compiler explain it:
 *
 * 1. It reads an argument twice. The first pass skips each callback that needs types from its
 *    context. The second reads those, from the top.
 * 2. It settles a type parameter as soon as a callback's parameter needs it. So callbacks are typed
 *    from a `Sketch` of the first pass and from what has been `Read` above them, and `Whole` stays
 *    open until the end. Only a key with a parameter of its own can be read part-way.
 * 3. It infers a function's result at once if the function has a contextual signature, and
 *    otherwise on demand. So plain methods get none, and may call each other in any order. A
 *    handler needs one for its input, so its result cannot see the siblings that the first pass
 *    skipped. To read those part-way would take a type parameter for each name: two that share
 *    one are compared, which infers both results too early and breaks code that compiles now.
 *
 * A new key of a definition needs no type parameter: add it to `Keys` in literal.ts, and read it
 * from `Whole`, or from the outline if a callback depends on it.
 */
export interface TakesDefinition<Base extends Traits, Use extends Usage> {
  <
    Name extends string | RegExp = string,
    // The arguments, once all of them have been read.
    Whole = unknown,
    Mixins extends readonly unknown[] = readonly unknown[],
    // The first pass: see `Sketch`.
    Outline = unknown,
    MixinOutlines = unknown,
    MethodNames extends PropertyKey = never,
    EmitterNames extends PropertyKey = never,
    // The second pass, so far: see `Read`.
    Bases = unknown,
    Shared = unknown,
    Guards = unknown,
    Methods = unknown,
    Emitters = unknown,
    // The emitters that stand above the first handler, and the first guards of a list.
    EmittersAbove = unknown,
    Guard1 = unknown,
    Guard2 = unknown,
    Guard3 = unknown,
  >(
    ...args: [
      ...(Use['isSetUp'] extends true
        ? [namespace: Satisfied<Name, Base, Whole, Mixins, Outline>]
        : []),
      definition: Literal<
        Base,
        Name,
        Whole,
        Mixins,
        Sketch<Outline, MixinOutlines, MethodNames, EmitterNames>,
        Read<Foundation<Bases, Shared, Guards>, Methods, Emitters>,
        EmittersAbove,
        [Guard1, Guard2, Guard3]
      >,
      ...mixins: MixinsFor<Mixins, MixinOutlines>,
    ]
  ): NoInfer<
    ResultOf<
      Use,
      Final<Base, Whole, Mixins, Sketch<Outline, MixinOutlines, MethodNames, EmitterNames>>
    >
  >;
}
