import {
  type AnyFunction,
  type ContextShape,
  type DefinitionShape,
  HOOK_KEYS,
  listOf,
  type OneOrMany,
} from './shape';

type Hooks = OneOrMany<AnyFunction> | undefined;

/** A lone hook stays a function, as it was written. */
function joinHooks(first: Hooks, second: Hooks): Hooks {
  const all = [...listOf(first), ...listOf(second)];
  return all.length > 1 ? all : all[0];
}

function mergeContexts(
  earlier: Record<string, ContextShape> = {},
  later: Record<string, ContextShape>,
): Record<string, ContextShape> {
  const merged = new Map(Object.entries(earlier));
  for (const [name, context] of Object.entries(later)) {
    const base = merged.get(name);
    merged.set(name, {
      methods: { ...base?.methods, ...context.methods },
      resume: joinHooks(base?.resume, context.resume),
      suspend: joinHooks(base?.suspend, context.suspend),
    });
  }
  return Object.fromEntries(merged);
}

/** Adds the keys of a later `shared()` to the state of an earlier one. */
export function extendShared(state: object | undefined, more: object): object {
  if (state === undefined) return more;
  const prototype = Object.getPrototypeOf(more ?? 0) as object | null;
  if (prototype && Object.getPrototypeOf(prototype)) {
    throw new TypeError('Several "shared" states are merged by key: return a plain object');
  }
  return Object.assign(state, more);
}

/** What each merged definition was made from, so that `extends` can tell what two of them share. */
const sources = new WeakMap<DefinitionShape, readonly DefinitionShape[]>();

/** The definitions to apply, in order: each after those it extends, and none of those twice. */
function inOrder(definitions: readonly DefinitionShape[]): DefinitionShape[] {
  const reached = new Set<DefinitionShape>();
  let repeats = 0;

  function expand(definition: DefinitionShape, isExtended: boolean): DefinitionShape[] {
    if (isExtended && reached.has(definition)) {
      repeats++;
      return [];
    }
    reached.add(definition);
    const bases = listOf(definition.extends).flatMap((base) => expand(base, true));
    const repeatsBefore = repeats;
    const parts = sources.get(definition)?.flatMap((part) => expand(part, isExtended));
    // A merged definition may have been changed since, so it is taken apart only when it must be.
    return [...bases, ...(parts && repeats > repeatsBefore ? parts : [definition])];
  }
  return definitions.flatMap((definition) => expand(definition, false));
}

/** Merges checked definitions, and those they extend, into a new one. */
export function mergeDefinitions(definitions: readonly DefinitionShape[]): DefinitionShape {
  const merged: DefinitionShape = {};
  sources.set(merged, definitions);
  // The others describe a part, not the whole.
  if (definitions[0]?.description) merged.description = definitions[0].description;
  for (const definition of inOrder(definitions)) {
    merged.methods = { ...merged.methods, ...definition.methods };
    merged.emitters = { ...merged.emitters, ...definition.emitters };
    for (const key of HOOK_KEYS) {
      if (definition[key]) merged[key] = joinHooks(merged[key], definition[key]);
    }
    if (definition.events) merged.events = { ...merged.events, ...definition.events };
    if (definition.requires?.richValues) merged.requires = { richValues: true };
    if (definition.contexts) merged.contexts = mergeContexts(merged.contexts, definition.contexts);
    const [earlier, later] = [merged.shared, definition.shared];
    if (later) merged.shared = earlier ? () => extendShared(earlier(), later()) : later;
  }
  return merged;
}
