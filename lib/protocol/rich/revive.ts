import { hasOwn } from '../../helpers/records';
import { isRecord } from '../../helpers/records';
import { isBinary } from '../snapshot';
import { MAX_DIGITS, PROTO, renamed } from './table';

const ISO_DATE = /^([+-]\d\d)?\d{4}-\d\d-\d\dT[\d:.]{5,18}(Z|[+-]\d\d:\d\d)$/;
const INTEGER = /^-?(\d+)$/;

/** Sees the keys of each Map and Set before it is filled, and may throw. */
export type CheckKeys = (keys: unknown[]) => void;

function check(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new TypeError(problem);
}

/**
 * The value that a JSON form and its table stand for. Neither is trusted, and neither is changed.
 * Each step uses up a part of the value or throws, which keeps the time linear.
 */
export function revive(value: unknown, table: unknown, checkKeys?: CheckKeys): unknown {
  if (table === 'Date') return dateOf(value);
  if (table === 'BigInt') return bigIntOf(value);
  if (Array.isArray(table)) return reviveList(value, table, checkKeys);
  check(isRecord(table), 'an unknown type');
  check(isRecord(value) && !isBinary(value), 'an object is missing');
  // A spread keeps an own `__proto__` own, so assigning to it sets no prototype.
  const copy = { ...value };
  let alias: string | undefined;
  for (const key of Object.keys(table)) {
    check(hasOwn(copy, key), 'a property is missing');
    let own = table[key];
    if (Array.isArray(own) && own[0] === PROTO) {
      alias = key;
      own = own[1];
    }
    if (own !== null) copy[key] = revive(copy[key], own, checkKeys);
  }
  return alias === undefined ? copy : renamed(copy, alias, PROTO);
}

function dateOf(value: unknown): Date {
  if (value === null) return new Date(NaN);
  const time = typeof value === 'string' && ISO_DATE.test(value) ? Date.parse(value) : NaN;
  check(!Number.isNaN(time), 'a Date is no ISO string');
  return new Date(time);
}

function bigIntOf(value: unknown): bigint {
  const digits = typeof value === 'string' && INTEGER.exec(value)?.[1];
  check(digits, 'a BigInt is no decimal string');
  check(digits.length <= MAX_DIGITS, `a BigInt has more than ${MAX_DIGITS} digits`);
  return BigInt(value);
}

function reviveList(value: unknown, table: unknown[], checkKeys?: CheckKeys): unknown {
  const type = table[0];
  check(type === 'Array' || type === 'Map' || type === 'Set', 'an unknown type');
  check(Array.isArray(value), 'an array is missing');
  const items: unknown[] = value.slice();
  let index = 0;
  for (let run = 1; run < table.length; run += 2) {
    const count = table[run] as number;
    const shared = table[run + 1];
    check(Number.isInteger(count) && count > 0, 'a count is no positive integer');
    const end = index + count;
    check(end <= items.length, 'an item is missing');
    if (shared === null) index = end;
    for (; index < end; index++) items[index] = revive(items[index], shared, checkKeys);
  }
  if (type === 'Array') return items;
  if (type === 'Set') {
    checkKeys?.(items);
    return new Set(items);
  }
  check(items.every(isPair), 'an entry of a Map is no pair');
  checkKeys?.(items.map(([key]) => key));
  return new Map(items);
}

function isPair(entry: unknown): entry is [unknown, unknown] {
  return Array.isArray(entry) && entry.length === 2;
}
