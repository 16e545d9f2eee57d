import { checkDefinitions } from './checks';
import type { Definition } from './definition';
import type { TakesDefinition, Usage } from './inference/signature';
import { mergeDefinitions } from './merge';
import type { NoTraits, Traits } from './traits';

interface Defining extends Usage {
  isSetUp: false;
  result: this['traits'] extends infer T extends Traits ? Definition<T> : never;
}

/** Takes a definition and its mixins, infers their types, and returns one new definition. */
export type Define = TakesDefinition<NoTraits, Defining>;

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
