import { isDate } from 'node:util/types';
import { isBinary } from '../../protocol/snapshot';

/**
 * Replaces each object that has a `toJSON` with its result, as a client would get it, but keeps
 * dates and binary data. What has no such object in it is returned as it is. Throws for a cycle.
 */
export function withJsonForms(value: unknown, isConverted = false): unknown {
  if (typeof value !== 'object' || value === null || isBinary(value) || isDate(value)) return value;
  const source = value as Record<string, unknown>;
  if (!isConverted && typeof source.toJSON === 'function') {
    return withJsonForms(source.toJSON(), true);
  }
  let copy: Record<string, unknown> | undefined;
  const keys = Array.isArray(value) ? value.keys() : Object.keys(value);
  for (const key of keys) {
    const item = source[key];
    const converted = typeof item === 'object' ? withJsonForms(item) : item;
    if (Object.is(converted, item)) continue;
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
    copy[key] = converted;
  }
  return copy ?? value;
}
