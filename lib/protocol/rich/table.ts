/**
 * Says which parts of a JSON value stand for a `Date`, a `BigInt`, a `Map` or a `Set`. It has the
 * shape of the value, so it can name no part twice. See "Rich values" in docs/protocol.md.
 */
export type Table = 'Date' | 'BigInt' | ListTable | ObjectTable;

export interface ObjectTable {
  /** A pair marks the key that stands for `__proto__`. */
  [key: string]: Table | [typeof PROTO, Table | null];
}

/** After the type come pairs: a number of items in a row, and their table or `null`. */
export type ListTable = [type: 'Array' | 'Map' | 'Set', ...runs: (number | Table | null)[]];

/** Parsing a BigInt takes more than linear time. */
export const MAX_DIGITS = 4096;

/** Socket.IO loses this key in a packet with binary data, and the msgpack parser in any. */
export const PROTO = '__proto__';

/** A copy in which one key has another name, and its old place. */
export function renamed(object: object, from: string, to: string): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(object).map(([key, it]) => [key === from ? to : key, it]),
  );
}
