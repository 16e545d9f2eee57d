import type { Frame } from '../protocol/frames';
import { MAX_ATTACHMENTS, type Weight } from '../protocol/outbox';
import {
  BINARY_DEPTH,
  BYTES_PER_CHARACTER,
  BYTES_PER_SCALAR,
  emptyWeight,
} from '../protocol/snapshot';

/** JSON writes a typed array as an object, with a key for each element. */
const BYTES_PER_BINARY_BYTE = 16;

/** Thrown to abandon a copy. */
const CANNOT_WAIT = Symbol();

/**
 * Copies and weighs a frame that is to wait for a batch, so that later changes stay out of it.
 *
 * The router does not know its channel, so `snapshot`'s JSON view would lose what a structured
 * clone keeps. This copies only what every encoder accepts and cannot tell from the original. For
 * anything else it returns nothing: that frame must be sent at once, and then fails alone.
 */
export function copyFrame(
  frame: Frame,
  maxBytes: number,
): { frame: Frame; weight: Weight } | undefined {
  const weight = emptyWeight();
  const seen = new Set<object>();

  function weigh(bytes: number, attachments = 0): void {
    weight.bytes += bytes;
    weight.attachments += attachments;
    if (weight.bytes > maxBytes || weight.attachments > MAX_ATTACHMENTS) throw CANNOT_WAIT;
  }

  function copy(value: unknown, depth: number): unknown {
    weigh(BYTES_PER_SCALAR);
    switch (typeof value) {
      case 'string':
        weigh(value.length * BYTES_PER_CHARACTER);
        return value;
      case 'number':
      case 'boolean':
      case 'undefined':
        return value;
      case 'object':
        return value && copyObject(value, depth);
      default:
        throw CANNOT_WAIT;
    }
  }

  function copyObject(value: object, depth: number): unknown {
    // An object met twice is a cycle, or an identity that a structured clone would keep.
    if (depth >= BINARY_DEPTH || seen.has(value)) throw CANNOT_WAIT;
    seen.add(value);
    const inner = (item: unknown): unknown => copy(item, depth + 1);
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return copyBinary(value);

    const keys = Object.keys(value);
    const prototype: unknown = Object.getPrototypeOf(value);
    if (!keys.length) {
      if (prototype === Date.prototype) {
        weigh(BYTES_PER_SCALAR);
        return new Date(value as Date);
      }
      if (prototype === Set.prototype) return new Set(Array.from(value as Set<unknown>, inner));
      if (prototype === Map.prototype) {
        const entries = value as Map<unknown, unknown>;
        return new Map(Array.from(entries, ([key, item]) => [inner(key), inner(item)]));
      }
    }
    if ('toJSON' in value) throw CANNOT_WAIT;
    if (Array.isArray(value)) {
      // Indices are listed first, so this rules out both holes and named properties.
      const dense = keys.length === value.length && Number(keys.at(-1) ?? -1) === keys.length - 1;
      if (!dense) throw CANNOT_WAIT;
      return Array.from(value, inner);
    }
    // Not compared with Object.prototype, as each realm has its own.
    if (prototype && Object.getPrototypeOf(prototype)) throw CANNOT_WAIT;
    const source = value as Record<string, unknown>;
    // Beside an attachment, Socket.IO would take this object for the attachment's placeholder.
    if (source._placeholder === true) throw CANNOT_WAIT;
    return Object.fromEntries(keys.map((key) => [inner(key), inner(source[key])]));
  }

  function copyBinary(value: ArrayBuffer | ArrayBufferView): unknown {
    const buffer = ArrayBuffer.isView(value) ? value.buffer : value;
    const { resizable } = buffer as { resizable?: boolean };
    // Shared memory must stay shared, and an empty buffer may be a detached one.
    const ordinary = String(buffer) === '[object ArrayBuffer]' && !resizable && buffer.byteLength;
    if (!ordinary || !('slice' in value)) throw CANNOT_WAIT;
    weigh(value.byteLength * BYTES_PER_BINARY_BYTE + BYTES_PER_SCALAR, 1);
    // A Buffer's own `slice` shares its memory. This one copies, and keeps the class.
    return value === buffer ? buffer.slice(0) : Uint8Array.prototype.slice.call(value);
  }

  try {
    return { frame: copy(frame, 0) as Frame, weight };
  } catch {
    // A getter that throws is also left to the channel's encoder.
    return undefined;
  }
}
