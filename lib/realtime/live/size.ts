import { isDate } from 'node:util/types';
import { isPlain } from '../../protocol/changes/equality';

/** The bytes of a copied value's JSON, leaving out escapes. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value) + 2;
  if (typeof value !== 'object' || !value) return String(value).length;
  let size = 1;
  if (!isPlain(value)) {
    if (isDate(value)) return sizeOf(value.toJSON());
    for (const item of value as Iterable<unknown>) size += sizeOf(item) + 1;
    return size;
  }
  for (const name of Object.keys(value)) size += name.length + sizeOf(value[name]) + 4;
  return size;
}
