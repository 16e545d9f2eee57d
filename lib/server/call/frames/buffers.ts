/**
 * Turns each `ArrayBuffer` in a frame, which is a copy, into a `Buffer` over the same bytes. The
 * msgpack parser writes an `ArrayBuffer` as an extension, which its browser build reads as a list.
 */
export function convertToBuffers(copy: object): void {
  const record = copy as Record<string, unknown>;
  for (const [key, value] of Object.entries(record)) {
    if (value instanceof ArrayBuffer) record[key] = Buffer.from(value);
    else if (value && typeof value === 'object' && !ArrayBuffer.isView(value))
      convertToBuffers(value);
  }
}
