import { hasOwn } from '../../helpers/records';

// A value here is JSON's, with `Date`, `BigInt`, `Map` and `Set` as further leaves.

export type Plain = Record<string, unknown>;

/** Unlike `instanceof`, this holds for an object of another realm. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value);
}

export function isPlain(value: unknown): value is Plain {
  if (typeof value !== 'object' || !value) return false;
  return value.constructor === Object || tagOf(value) === '[object Object]';
}

/** A text that only equal values share. For JSON's values it is JSON, with sorted keys. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || !value) return String(value);
  if (Array.isArray(value)) return `[${value.map(textOf).join()}]`;
  if (isPlain(value)) {
    const names = Object.keys(value).sort();
    return `{${names.map((name) => `${textOf(name)}:${textOf(value[name])}`).join()}}`;
  }
  return tagOf(value) + textOf(Symbol.iterator in value ? [...(value as Set<unknown>)] : +value);
}

/** An optimistic change may bring in other objects, such as a `File`. Such a one equals only itself. */
function isEqualInstance(a: unknown, b: unknown): boolean {
  const tag = tagOf(a);
  if (tag === '[object Date]') return Object.is((a as Date).getTime(), (b as Date).getTime());
  const isCollection = tag === '[object Map]' || tag === '[object Set]';
  return isCollection && isEqual([...(a as Set<unknown>)], [...(b as Set<unknown>)]);
}

/** The order of an object's keys does not count. That of a `Map` or a `Set` does. */
export function isEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || tagOf(a) !== tagOf(b)) return false;
  if (Array.isArray(a)) {
    const other = b as unknown[];
    return a.length === other.length && a.every((item, index) => isEqual(item, other[index]));
  }
  if (!isPlain(a)) return isEqualInstance(a, b);
  const [names, other] = [Object.keys(a), b as Plain];
  return (
    names.length === Object.keys(other).length &&
    names.every((name) => hasOwn(other, name) && isEqual(a[name], other[name]))
  );
}
