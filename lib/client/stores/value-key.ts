/** What JSON has no form for becomes a text in brackets, and no string can be taken for that. */
function canonical(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (this[key] instanceof Date) return `[date ${value}]`;
  if (typeof value === 'string') return value.startsWith('[') ? `[${value}` : value;
  if (value === Map || value === Set) return value === Map ? '[Map]' : '[Set]';
  if (typeof value === 'function') return '[function]';
  if (typeof value === 'bigint' || value === Infinity) return `[${value}]`;
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  if (value instanceof ArrayBuffer) return `[${new Uint8Array(value)}]`;
  if (ArrayBuffer.isView(value)) {
    return `[${new Uint8Array(value.buffer, value.byteOffset, value.byteLength)}]`;
  }
  if (typeof Blob === 'function' && value instanceof Blob) return `[blob ${idOf(value)}]`;
  if (value instanceof Map) return [Map, ...value];
  if (value instanceof Set) return [Set, ...value];
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

const blobIds = new WeakMap<Blob, number>();
let blobCount = 0;

/** A blob's bytes cannot be read during a render, so it equals only itself. */
function idOf(blob: Blob): number {
  if (!blobIds.has(blob)) blobIds.set(blob, ++blobCount);
  return blobIds.get(blob)!;
}

/** A string that is the same for values that are sent as the same. All functions count as equal. */
export function valueKey(...values: unknown[]): string {
  // `canonical` copies objects, which would hide a cycle from JSON's own check.
  JSON.stringify(values, (_key, value: unknown) =>
    typeof value === 'bigint' || ArrayBuffer.isView(value) ? null : value,
  );
  return JSON.stringify(values, canonical);
}
