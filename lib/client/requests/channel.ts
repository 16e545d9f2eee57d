import type { Manager, Socket } from 'socket.io-client';
import { ControllerError } from '../../protocol/errors';
import { BATCH_EVENT, type Frame } from '../../protocol/frames';
import { type Lane, Outbox, type Weight } from '../../protocol/outbox';
import { checkAttachments, isBinary, sizeOfBinary } from '../../protocol/snapshot';
import { getOrMake } from '../../helpers/collections';
import { outboxes } from '../copies';
import {
  carriesBlobs,
  encodeEvent,
  envelopeBytesOf,
  maxAttachmentsOf,
  maxPayloadOf,
  writeEvent,
} from '../socket-io-internals';

/** Gets frames onto one socket: in order with its plain emits, and never as a packet too large. */
export type Channel = [
  /** Throws for a frame that would make the server close the connection. */
  send: (frame: Frame, weight: Weight, batch: boolean) => void,
  /** Takes back a frame that has not left yet, and tells whether it could. */
  withdraw: (frame: Frame) => boolean,
];

/** It is emptied ahead of any other packet, to keep the order. */
function createOutbox(manager: Manager): Outbox {
  const outbox = new Outbox((due) => void Promise.resolve().then(due));
  const { flush } = outbox;
  const follow = (): unknown =>
    manager.engine?.off('packetCreate', flush).on('packetCreate', flush);
  follow();
  manager.on('open', follow);
  return outbox;
}

/** The parser decides whether attachments are messages of their own, and each message must fit. */
function checkExactSize(socket: Socket, frame: Frame): void {
  const max = maxPayloadOf(socket);
  const fits = (message: unknown): boolean => {
    if (!isBinary(message)) return new Blob([message as string]).size < max;
    const size = sizeOfBinary(message);
    // Long-polling sends it as base64, behind one letter.
    return socket.io.engine.transport.name === 'polling'
      ? Math.ceil(size / 3) * 4 < max
      : size <= max;
  };
  if (encodeEvent(socket, [BATCH_EVENT, [frame]]).every(fits)) return;
  throw new ControllerError('LIMIT_EXCEEDED', `The server takes at most ${max} bytes at once`, {
    limit: 'maxHttpBufferSize',
  });
}

export function createChannel(socket: Socket): Channel {
  const outbox = getOrMake(outboxes, socket.io, () => createOutbox(socket.io));
  const lane = {
    maxBytes: 0,
    deliver(payload: Frame | Frame[]): void {
      if (socket.connected) writeEvent(socket, [BATCH_EVENT, payload]);
    },
  } satisfies Lane;
  return [
    (frame, weight, batch) => {
      weight.hasBlob &&= !carriesBlobs(socket);
      checkAttachments(weight, maxAttachmentsOf(socket));
      lane.maxBytes = maxPayloadOf(socket) - envelopeBytesOf(socket);
      if (weight.bytes > lane.maxBytes) checkExactSize(socket, frame);
      if (batch) outbox.push(lane, frame, weight);
      else lane.deliver(frame);
    },
    (frame) => outbox.withdraw(frame),
  ];
}
