import type { Socket } from 'socket.io';
import { BATCH_EVENT, type Frame } from '../../../protocol/frames';
import { type EncodedEvent, encodeEvent } from '../../writing';
import { joinItems } from './frame-reply';

/** By its first frame, the batch that was encoded last. Most subscribers get the same one. */
const batches = new WeakMap<Frame, { frames: Frame[]; encoded: EncodedEvent }>();

export function isAliased(frame: Frame): boolean {
  return 'g' in frame && !('r' in frame);
}

function areSame(these: Frame[], those: Frame[]): boolean {
  return these.length === those.length && these.every((frame, index) => frame === those[index]);
}

/** Encodes a batch once for all the sockets of a namespace that are sent just these frames. */
export function encodeOnce(socket: Socket, frames: Frame[]): EncodedEvent {
  const last = batches.get(frames[0]!);
  if (last && areSame(last.frames, frames)) return last.encoded;
  const encoded = encodeEvent(socket.nsp, [BATCH_EVENT, joinItems(frames)]);
  batches.set(frames[0]!, { frames, encoded });
  return encoded;
}
