import { ControllerError } from '../errors';
import type { Frame } from '../frames';
import type { Weight } from '../outbox';
import { snapshot } from '../snapshot';
import { Flattener } from './flatten';
import { revive, type CheckKeys } from './revive';

/** The fields in which a frame carries values. Its table `y` is of the first that it has. */
const PAYLOADS = ['a', 's', 'x', 'v'] as const;

type Payload = Partial<Record<(typeof PAYLOADS)[number] | 'y', unknown>>;

function payloadOf(frame: Payload): keyof Payload {
  return PAYLOADS.find((field) => frame[field] !== undefined) ?? 'v';
}

/** If the snapshots in a frame hold rich values, turns them into JSON in place, and adds the table. */
export function encodeFrame(frame: Partial<Frame>, weight: Weight): void {
  if (!weight.richValues?.length) return;
  weight.richValues = undefined;
  const payload = frame as Payload;
  const table = new Flattener(weight, true).flatten(frame, payloadOf(payload));
  // A snapshot, to weigh it.
  if (table) payload.y = snapshot(table, weight);
}

/** The frame with its rich values revived. Throws `INVALID_INPUT` if its table does not fit. */
export function decodeFrame<F extends object>(frame: F, checkKeys?: CheckKeys): F {
  const payload = frame as Payload;
  if (payload.y === undefined) return frame;
  const field = payloadOf(payload);
  try {
    const value = revive(payload[field], payload.y, checkKeys);
    if (Array.isArray(payload[field]) && field !== 'v' && !Array.isArray(value)) {
      throw new TypeError('arguments and items must stay an array');
    }
    return { ...frame, [field]: value };
  } catch (error) {
    throw new ControllerError('INVALID_INPUT', `Malformed rich value: ${(error as Error).message}`);
  }
}
