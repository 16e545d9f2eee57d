import { hasOwn } from '../../helpers/records';
import { isEqual, type Plain } from '../changes/equality';
import type { Weight } from '../outbox';
import { type ListTable, MAX_DIGITS, type ObjectTable, PROTO, renamed, type Table } from './table';

/** The longest ISO string, with its quotes. */
const BYTES_PER_DATE = 29;

function pad(number: number): string {
  return number < 10 ? `0${number}` : `${number}`;
}

/** As `toJSON`, which takes several times as long. An invalid date gives `null`. */
export function isoStringOf(date: Date): string | null {
  const year = date.getUTCFullYear();
  if (!(year >= 1000 && year <= 9999)) return Number.isNaN(year) ? null : date.toISOString();
  const ms = date.getUTCMilliseconds();
  const day = `${year}-${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}`;
  const time = `${pad(date.getUTCHours())}:${pad(date.getUTCMinutes())}:${pad(date.getUTCSeconds())}`;
  return `${day}T${time}.${ms < 100 ? '0' : ''}${pad(ms)}Z`;
}

/** Turns snapshots into their JSON forms, in place. */
export class Flattener {
  #weight: Weight;
  #renamesProto: boolean;

  /** @param renamesProto False if the receiver gets no table to undo that with. */
  constructor(weight: Weight, renamesProto: boolean) {
    this.#weight = weight;
    this.#renamesProto = renamesProto;
  }

  /** Flattens `parent[key]`. Returns the table that undoes this, or `null` if it was JSON already. */
  flatten(parent: object, key: string | number): Table | null {
    const slots = parent as Plain;
    const value = slots[key];
    if (typeof value === 'bigint') {
      slots[key] = this.#digitsOf(value);
      return 'BigInt';
    }
    if (typeof value !== 'object' || !value || ArrayBuffer.isView(value)) return null;
    if (value instanceof Date) {
      slots[key] = isoStringOf(value);
      this.#weight.bytes += BYTES_PER_DATE;
      return 'Date';
    }
    if (Array.isArray(value)) {
      const table = this.#flattenItems('Array', value);
      return table.length > 1 ? table : null;
    }
    if (value instanceof Map || value instanceof Set) {
      return this.#flattenItems(value instanceof Map ? 'Map' : 'Set', (slots[key] = [...value]));
    }
    const object = value as Plain;
    if (!hasOwn(object, PROTO) || !this.#renamesProto) return this.#flattenProperties(object);
    let alias = PROTO;
    while (hasOwn(object, alias)) alias += '_';
    const table = this.#flattenProperties((slots[key] = renamed(object, PROTO, alias)));
    return { ...table, [alias]: [PROTO, (table?.[alias] as Table | undefined) ?? null] };
  }

  #digitsOf(value: bigint): string {
    const text = String(value);
    if (text.length - (value < 0 ? 1 : 0) > MAX_DIGITS) {
      throw new RangeError(`A BigInt of more than ${MAX_DIGITS} digits cannot be sent`);
    }
    this.#weight.bytes += text.length;
    return text;
  }

  /** Neighbours share a table, so a list of rows needs one for all of them. */
  #flattenItems(type: ListTable[0], items: unknown[]): ListTable {
    const table: ListTable = [type];
    let shared: Table | null = null;
    let count = 0;
    for (let index = 0; index < items.length; index++) {
      const own = this.flatten(items, index);
      if (!isEqual(own, shared)) {
        if (count) table.push(count, shared);
        shared = own;
        count = 0;
      }
      count++;
    }
    if (shared) table.push(count, shared);
    return table;
  }

  #flattenProperties(object: Plain): ObjectTable | null {
    let table: ObjectTable | null = null;
    for (const key of Object.keys(object)) {
      const own = this.flatten(object, key);
      if (own) (table ??= {})[key] = own;
    }
    return table;
  }
}
