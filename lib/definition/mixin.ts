import { checkDefinitions } from './checks';
import type { AnyParams } from './controller-socket';
import type { Definition, Guards, Literal, MixinList, Origin, Own } from './definition';
import { mergeDefinitions } from './merge';
import type { Combine, Empty, Mixed, NoTraits, Plain, Requirements } from './traits';

/** Takes a definition and its mixins, infers their types, and returns one new definition. */
export type Define = <
  Finished = never,
  Methods = Empty,
  Emitters = Empty,
  Events extends object = Empty,
  Guard extends Guards<AnyParams> = Guards<AnyParams>,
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
  const Bases extends readonly unknown[] = [],
>(
  origin: Literal<
    Mixed<NoTraits, Bases>,
    AnyParams,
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
  > & { extends?: Bases },
  ...mixins: MixinList<Mixins, SeenMixins>
) => NoInfer<
  Definition<
    Plain<
      Mixed<
        Combine<
          Mixed<NoTraits, Bases>,
          Origin<Finished, Own<Methods, Emitters, Events, Guard, Shared, Contexts, Requires>>
        >,
        Mixins
      >
    >
  >
>;

function merging(where: string): Define {
  const merge = (origin: unknown, ...mixins: unknown[]): unknown =>
    mergeDefinitions(checkDefinitions(where, [origin, ...mixins]));
  return merge as Define;
}

/**
 * Checks a definition and infers its types, for a controller or a mixin that is set up elsewhere.
 *
 * @example
 * export const counter = defineController({
 *   shared: () => ({ count: 0 }),
 *   methods: {
 *     add(step: number) {
 *       return (this.shared.count += step);
 *     },
 *   },
 * });
 */
export const defineController: Define = merging('defineController()');

/**
 * Returns a new definition and changes no input. For methods and emitters, the later one wins.
 * Hooks, guards and middleware all run, the origin's first.
 *
 * @example
 * const auditedSettings = mixin(settings, authenticated, audited);
 */
export const mixin: Define = merging('mixin()');
