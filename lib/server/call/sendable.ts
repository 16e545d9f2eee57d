import type { Socket } from 'socket.io';
import type { Weight } from '../../protocol/outbox';
import { Flattener } from '../../protocol/rich/flatten';
import { checkAttachments, emptyWeight, isBinary, snapshot } from '../../protocol/snapshot';
import { maxAttachmentsOf } from '../socket-io/socket';
import { convertToBuffers } from './frames/buffers';

/** Socket.IO refuses a packet that has attachments and nests deeper. */
const MAX_BINARY_DEPTH = 100;

/** Visits what Socket.IO's encoder will. A cycle overflows the stack here, as it would there. */
function weigh(value: object, weight: Weight, depth: number, converted = false): void {
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) weighPart(value[i], weight, depth + 1);
    return;
  }
  if (value.constructor !== Object) {
    if (value instanceof Date) return;
    if (isBinary(value)) {
      weight.attachments++;
      if (value instanceof Blob) weight.hasBlob = true;
      return;
    }
  }
  const record = value as Record<string, unknown>;
  if (!converted && typeof record.toJSON === 'function') {
    return weighPart(record.toJSON(), weight, depth, true);
  }
  if (record._placeholder === true) weight.alone = true;
  for (const key in record) {
    if (Object.prototype.hasOwnProperty.call(record, key))
      weighPart(record[key], weight, depth + 1);
  }
}

function weighPart(part: unknown, weight: Weight, depth: number, converted = false): void {
  if (!part) return;
  if (depth > MAX_BINARY_DEPTH) weight.alone = true;
  if (typeof part === 'object') weigh(part, weight, depth, converted);
}

/** An acknowledgement has no place for a table, so a plain client gets rich values' JSON forms. */
export function jsonFormsOf(values: unknown[]): unknown[] {
  const weight = emptyWeight(true);
  const copy = snapshot(values, weight) as unknown[];
  if (!weight.richValues!.length) return values;
  new Flattener(weight, false).flatten({ copy }, 'copy');
  if (weight.attachments) convertToBuffers(copy);
  return copy;
}

/**
 * Throws if an event or an acknowledgement with these arguments would make its receivers
 * disconnect. Socket.IO sends such a packet without a word. Frames are checked as they are copied.
 */
export function checkSendable(socket: Pick<Socket, 'nsp'>, args: readonly unknown[]): void {
  if (args.length === 1 && typeof args[0] !== 'object') return;
  const weight = emptyWeight();
  weigh(args, weight, 0);
  if (weight.attachments) checkAttachments(weight, maxAttachmentsOf(socket));
}
