import { isDate, isMap, isSet } from 'node:util/types';
import { textOf } from '../../protocol/changes/equality';
import { isBinary } from '../../protocol/snapshot';
import { kindOf } from '../options';
import { copyOf } from './copy';

/** The name of one subscriber's view. */
export interface Scope {
  /** What `read` is given. A copy, since what it was made of may change. */
  value: unknown;
  /** The same for equal scopes only. */
  key: string;
  /** How `wake` names it. `7` and `'7'` are one there. */
  detail: string | null;
}

export const NO_SCOPE: Scope = { value: undefined, key: '', detail: null };

const MAX_DEPTH = 100;

/** Names a part that a copy would lose. Two subscribers would then share a view that is not theirs. */
function faultIn(value: unknown, depth: number): string | undefined {
  if (typeof value === 'function' || typeof value === 'symbol') return kindOf(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  if (typeof value !== 'object' || !value || isDate(value)) return undefined;
  if (depth > MAX_DEPTH) return 'a cycle';
  if (isBinary(value)) return 'binary data';
  if (typeof (value as { toJSON?: unknown }).toJSON === 'function') return undefined;
  const isList = Array.isArray(value) || isMap(value) || isSet(value);
  const prototype: unknown = Object.getPrototypeOf(value);
  if (!isList && prototype && Object.getPrototypeOf(prototype)) return 'an instance of a class';
  for (const part of isList ? value : Object.values(value)) {
    const fault = faultIn(part, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}

/** Throws a `TypeError` that starts with `where`, unless `given` can name a view. */
export function scopeFrom(given: unknown, where: string): Scope {
  const fault = given === undefined ? 'undefined' : faultIn(given, 0);
  if (fault) throw new TypeError(`${where}: the scope must be a JSON value, and not ${fault}`);
  const value = copyOf(given);
  const key = textOf(value);
  return { value, key, detail: typeof value === 'string' ? value : key };
}
