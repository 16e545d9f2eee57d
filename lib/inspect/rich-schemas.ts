import { isMap, isSet } from 'node:util/types';
import type { JsonSchema } from './description';

/**
 * The JSON form of a rich value, by what Zod and Valibot call its type. `parts` are a Set's item, or a
 * Map's key and value. `x-rich` names what the typed client has in its place.
 */
export function richSchemaOf(type: string, parts: JsonSchema[] = []): JsonSchema | undefined {
  const [first = {}, second = {}] = parts;
  switch (type) {
    case 'date':
      return { type: 'string', format: 'date-time', 'x-rich': 'Date' };
    case 'bigint':
      return { type: 'string', pattern: '^-?\\d+$', 'x-rich': 'BigInt' };
    case 'set':
      return { type: 'array', items: first, 'x-rich': 'Set' };
    case 'map': {
      const entry = { type: 'array', items: [first, second], minItems: 2, maxItems: 2 };
      return { type: 'array', items: entry, 'x-rich': 'Map' };
    }
    default:
      return undefined;
  }
}

/** What a plain client gets for a value. */
export function jsonFormOf(value: unknown): unknown {
  const text = JSON.stringify([value], (_key, part: unknown) => {
    if (typeof part === 'bigint') return String(part);
    return isMap(part) || isSet(part) ? [...part] : part;
  });
  return (JSON.parse(text) as unknown[])[0];
}
