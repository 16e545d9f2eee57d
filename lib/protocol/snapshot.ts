import { tagOf } from './changes/equality';
import { ControllerError } from './errors';
import type { Weight } from './outbox';

/** Deeper than this is taken for a cycle. */
const MAX_DEPTH = 1000;
/** Socket.IO refuses a packet that has attachments and nests past 100, the batch's levels included. */
export const BINARY_DEPTH = 96;
/** A control character is the widest: JSON writes it as \u0000. */
export const BYTES_PER_CHARACTER = 6;
/** The longest number that JSON writes, with its separator. */
export const BYTES_PER_SCALAR = 26;
/** A frame's own keys and ids. */
const BYTES_PER_FRAME = 128;
/** JSON writes their instances as the primitives they hold. */
const BOXES = [String, Number, Boolean, BigInt];

export function isBinary(value: unknown): value is ArrayBuffer | ArrayBufferView | Blob {
  return (
    ArrayBuffer.isView(value) ||
    value instanceof ArrayBuffer ||
    (typeof Blob === 'function' && value instanceof Blob)
  );
}

export function sizeOfBinary(value: ArrayBuffer | ArrayBufferView | Blob): number {
  return 'size' in value ? value.size : value.byteLength;
}

function copyBinary(value: ArrayBuffer | ArrayBufferView | Blob): unknown {
  // A Blob cannot change.
  if (!ArrayBuffer.isView(value)) return 'size' in value ? value : value.slice(0);
  // Node's Buffer, whose own `slice` shares its memory. A browser's imitation has `_isBuffer`.
  if ('readUInt8' in value && !('_isBuffer' in value))
    return Uint8Array.prototype.slice.call(value);
  // The msgpack parser takes any other view for an object in a browser, and sends all of its buffer in Node.
  return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice().buffer;
}

export function emptyWeight(isRich = false): Weight {
  const richValues = isRich ? [] : undefined;
  return { bytes: BYTES_PER_FRAME, attachments: 0, alone: false, richValues };
}

/** Refuses a frame that would close the connection even in a packet of its own. */
export function checkAttachments({ attachments, alone, hasBlob }: Weight, max: number): void {
  if (hasBlob) throw new TypeError('A Blob cannot be sent: use await blob.arrayBuffer()');
  // A parser that has no such limit has no placeholders either.
  if (attachments > max || (attachments && alone && max < Infinity)) {
    const message = `More than ${max} binary attachments, or one in a value that Socket.IO refuses`;
    throw new ControllerError('LIMIT_EXCEEDED', message, { limit: 'maxAttachments' });
  }
}

/**
 * Copies a value as JSON would see it, but with its binary data, and adds its size to `weight`.
 * A batch is encoded later than its frames are made: the copy keeps a change made in between out of
 * it, and what cannot be encoded throws here, where it fails one frame only. With a rich `weight`, the
 * copy keeps its rich values, for `encodeFrame`.
 */
export function snapshot(value: unknown, weight: Weight, depth = 0, converted = false): unknown {
  weight.bytes += BYTES_PER_SCALAR;
  switch (typeof value) {
    case 'string':
      weight.bytes += value.length * BYTES_PER_CHARACTER;
      return value;
    case 'number':
      return Number.isFinite(value) ? value : null;
    case 'boolean':
      return value;
    case 'bigint': {
      if (weight.richValues) {
        weight.richValues.push(value);
        return value;
      }
      const { toJSON } = Object(value) as { toJSON?: () => unknown };
      if (!toJSON || converted) throw new TypeError('A BigInt cannot be sent without richValues');
      return snapshot(toJSON.call(value), weight, depth, true);
    }
    case 'object':
      return value && snapshotObject(value, weight, depth, converted);
    default:
      return undefined;
  }
}

/** A subclass, or an instance from another realm, is copied as the built-in type. */
function snapshotRich(value: object, weight: Weight, depth: number): object | undefined {
  const tag = tagOf(value);
  if (tag === '[object Date]') return new Date((value as Date).getTime());
  if (tag !== '[object Map]' && tag !== '[object Set]') return undefined;
  // A subclass's `toJSON` may be there to hide something.
  const base = tag === '[object Map]' ? Map : Set;
  if (Reflect.get(value, 'toJSON') !== Reflect.get(base.prototype, 'toJSON')) return undefined;
  const items = snapshotObject([...(value as Set<unknown>)], weight, depth, false);
  return base === Set ? new Set(items as unknown[]) : new Map(items as [unknown, unknown][]);
}

function snapshotObject(value: object, weight: Weight, depth: number, converted: boolean): unknown {
  if (depth >= BINARY_DEPTH) weight.alone = true;
  if (depth > MAX_DEPTH) throw new RangeError('A circular or too deeply nested value');
  if (Array.isArray(value)) {
    const copy = new Array<unknown>(value.length);
    for (let i = 0; i < copy.length; i++) copy[i] = snapshot(value[i], weight, depth + 1) ?? null;
    return copy;
  }
  if (value.constructor !== Object && isBinary(value)) {
    weight.attachments++;
    if ('size' in value) weight.hasBlob = true;
    // Long-polling sends it as base64, and a placeholder stands for it in the text.
    weight.bytes += sizeOfBinary(value) * 2 + BYTES_PER_SCALAR;
    return copyBinary(value);
  }
  if (weight.richValues && value.constructor !== Object) {
    const copy = snapshotRich(value, weight, depth);
    if (copy) {
      weight.richValues.push(value);
      return copy;
    }
  }
  const source = value as Record<string, unknown>;
  if (!converted && typeof source.toJSON === 'function') {
    return snapshot(source.toJSON(), weight, depth, true);
  }
  if (value.constructor !== Object && BOXES.some((box) => value instanceof box)) {
    return snapshot(value.valueOf(), weight, depth + 1, true);
  }
  // Beside an attachment, Socket.IO would take this object for the attachment's placeholder.
  if (source._placeholder === true) weight.alone = true;
  // V8 clones a whole object faster than it adds keys, and a spread keeps an own `__proto__` own.
  const copy = { ...source };
  for (const key in copy) {
    if (!Object.prototype.hasOwnProperty.call(copy, key)) continue;
    if (weight.richValues && key === '__proto__') weight.richValues.push(source);
    const original = copy[key];
    const item = snapshot(original, weight, depth + 1);
    weight.bytes += key.length * BYTES_PER_CHARACTER + 4;
    if (item === undefined) delete copy[key];
    else if (item !== original) copy[key] = item;
  }
  return copy;
}
