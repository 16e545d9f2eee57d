interface Keyed<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function getOrMake<K, V>(map: Keyed<K, V>, key: K, make: () => NoInfer<V>): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

/** Removes an item from the collection under `key`, and the collection with its last item. */
export function removeFrom<K, T>(
  map: Map<K, { delete(item: T): boolean; size: number }>,
  key: K,
  item: T,
): boolean {
  const collection = map.get(key);
  if (!collection?.delete(item)) return false;
  if (!collection.size) map.delete(key);
  return true;
}
