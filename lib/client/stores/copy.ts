/**
 * Copies the arrays and plain objects of a value, so that a request which is sent again later is the
 * same request. `unwrap` sees each part first.
 */
export function copyOf<Value>(value: Value, unwrap = (part: unknown): unknown => part): Value {
  const copies = new Map<object, object>();
  const copy = (given: unknown): unknown => {
    const part = unwrap(given);
    if (typeof part !== 'object' || part === null) return part;
    if (!Array.isArray(part) && Object.getPrototypeOf(part) !== Object.prototype) return part;
    if (copies.has(part)) return copies.get(part);
    const made = (Array.isArray(part) ? [...part] : { ...part }) as Record<string, unknown>;
    copies.set(part, made);
    for (const name of Object.keys(made)) made[name] = copy(made[name]);
    return made;
  };
  return copy(value) as Value;
}
