import { isBoxedPrimitive, isDate, isMap, isSet } from 'node:util/types';
import { isBinary } from '../../protocol/snapshot';

/** A change nests three times as deep as its value, and a frame may nest 1,000 deep. */
const MAX_DEPTH = 300;

/** Says what a value has that cannot be sent. */
export class Uncopyable extends TypeError {}

/**
 * Copies a value as JSON would see it, so that a later change in place can be told from it. A `Date`,
 * a `BigInt`, a `Map` and a `Set` stay what they are: the controller decides how they travel.
 */
export function copyOf(value: unknown, depth = 0): unknown {
  switch (typeof value) {
    case 'object':
      return value && copyObject(value, depth + 1);
    case 'number':
      return Number.isFinite(value) ? value : null;
    case 'function':
    case 'symbol':
      return undefined;
    default:
      return value;
  }
}

function copyObject(value: object, depth: number): unknown {
  if (depth > MAX_DEPTH) throw new Uncopyable(`a cycle, or nests more than ${MAX_DEPTH} deep`);
  if (Array.isArray(value)) return copyItems(value, depth);
  const { constructor, toJSON } = value as { constructor: unknown; toJSON?: unknown };
  const isInstance = constructor !== Object;
  if (isInstance && isDate(value)) return copyDate(value);
  if (isInstance && isBinary(value)) throw new Uncopyable('binary data');
  if (typeof toJSON === 'function') {
    const converted: unknown = toJSON.call(value);
    if (converted !== value) return copyOf(converted, depth);
  }
  if (isInstance) {
    if (isMap(value)) return new Map(copyItems([...value], depth) as [unknown, unknown][]);
    if (isSet(value)) return new Set(copyItems([...value], depth));
    if (isBoxedPrimitive(value)) return copyOf(value.valueOf());
  }
  // V8 clones a whole object faster than it adds keys, and a spread keeps an own `__proto__` own.
  const copy: Record<string, unknown> = { ...value };
  for (const name of Object.keys(copy)) {
    const item = copyOf(copy[name], depth);
    if (item === undefined) delete copy[name];
    else if (item !== copy[name]) copy[name] = item;
  }
  return copy;
}

/** Without rich values a date travels as its JSON, which a subclass may write in its own way. */
function copyDate(date: Date): Date {
  const copy = new Date(date.getTime());
  if (date.toJSON === copy.toJSON && date.toISOString === copy.toISOString) return copy;
  const json = date.toJSON();
  return Object.defineProperty(copy, 'toJSON', { value: () => json });
}

function copyItems(items: unknown[], depth: number): unknown[] {
  const copy = [];
  for (const item of items) copy.push(copyOf(item, depth) ?? null);
  return copy;
}
