import { isDate } from 'node:util/types';
import { isPlain } from '../../protocol/changes/equality';

/** The bytes of a copied value's JSON, leaving out escapes. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value) + 2;
  if (typeof value !== 'object' || !value) return String(value).length;
  let size = 1;
  if (Array.isArray(value)) {
    for (const item of value) size += sizeOf(item) + 1;
    return size;
  }
  if (!isPlain(value)) return sizeOf(isDate(value) ? value.toJSON() : [...(value as Set<unknown>)]);
  for (const name of Object.keys(value)) size += name.length + sizeOf(value[name]) + 4;
  return size;
}
