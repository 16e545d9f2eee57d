export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Not every version of Hermes has `Object.hasOwn`. */
export function hasOwn(object: object, key: string): boolean {
  return Object.prototype.hasOwnProperty.call(object, key);
}

/** Says which key of `options` is not among `known`, if there is one. `path` is where they stand. */
export function unknownKeyIn(
  options: object,
  known: readonly string[],
  path = '',
): string | undefined {
  const key = Object.keys(options).find((it) => !known.includes(it));
  if (key === undefined) return undefined;
  const name = JSON.stringify(path ? `${path}.${key}` : key);
  return `${name} is not a known key. Known: ${known.join(', ')}`;
}
