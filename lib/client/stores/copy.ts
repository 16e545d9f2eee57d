type Plain = Record<string, unknown>;

/**
 * Copies the containers and dates of a value, so that a request which is sent again later is the same
 * request. `unwrap` sees each part first.
 */
export function copyOf<Value>(value: Value, unwrap = (part: unknown): unknown => part): Value {
  // A cycle is copied as one, for whatever sends or compares the value to name.
  const copies = new Map<object, object>();
  const remember = <Made extends object>(part: object, made: Made): Made => {
    copies.set(part, made);
    return made;
  };
  const copy = (given: unknown): unknown => {
    const part = unwrap(given);
    if (typeof part !== 'object' || part === null) return part;
    if (copies.has(part)) return copies.get(part);
    if (part instanceof Date) return new Date(part);
    if (part instanceof Map) {
      const made = remember(part, new Map());
      part.forEach((item, key) => made.set(copy(key), copy(item)));
      return made;
    }
    if (part instanceof Set) {
      const made = remember(part, new Set());
      part.forEach((item) => made.add(copy(item)));
      return made;
    }
    const isPlain = [Object.prototype, null].includes(Object.getPrototypeOf(part));
    if (!isPlain && !Array.isArray(part)) return part;
    const made = remember(part, Array.isArray(part) ? [...part] : { ...part }) as Plain;
    for (const name of Object.keys(made)) made[name] = copy(made[name]);
    return made;
  };
  return copy(value) as Value;
}
