import { computed, type ComputedRef, type MaybeRefOrGetter, type Ref, toValue, unref } from 'vue';
import { unwrap } from '../client/attachment';
import { copyOf } from '../client/stores/copy';
import type { AnyFunction } from '../definition/shape';

/** A function is taken for a getter, so a callback needs a ref or a getter around it. */
type Source<Value> = 0 extends 1 & Value
  ? Value
  : Exclude<Value, AnyFunction> | Readonly<Ref<Value>> | (() => Value);

/** A method's arguments, each of which may be a ref or a getter. */
export type Sources<Args extends unknown[]> = { [Index in keyof Args]: Source<Args[Index]> };

/**
 * The method that an argument names. The compiler cannot infer that through `MaybeRefOrGetter`: it
 * takes a getter for options, since a function has a `name` too.
 */
export type NameIn<Given> = Given extends (() => infer Inner) | Readonly<Ref<infer Inner>>
  ? NameIn<Inner>
  : Given extends { name: infer Name }
    ? Name
    : Given;

/** The value of the moment, with no ref or proxy in it. Reading all of it has Vue track all of it. */
export function plainValue<Value>(source: MaybeRefOrGetter<Value>): Value {
  return copyOf(toValue(source), unref);
}

/** The client of the moment, without the proxy that `ref` or `reactive` has put around it. */
export function clientRef<Client>(source: MaybeRefOrGetter<Client>): ComputedRef<Client> {
  return computed(() => unwrap(toValue(source)));
}

/** Like `useMemo`: `make` runs again only when one of the values that `keys` lists is another. */
export function memo<Made>(keys: () => unknown[], make: () => Made): ComputedRef<Made> {
  let last: { keys: unknown[]; made: Made } | undefined;
  return computed(() => {
    const now = keys();
    if (!last?.keys.every((key, index) => key === now[index])) last = { keys: now, made: make() };
    return last!.made;
  });
}
