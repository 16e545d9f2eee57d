import type { Manager, Socket } from 'socket.io-client';
import { ControllerError } from '../../protocol/errors';
import { BATCH_EVENT, type Frame } from '../../protocol/frames';
import { type Lane, MAX_ATTACHMENTS, Outbox, type Weight } from '../../protocol/outbox';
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

/** Gets frames onto one socket: in order with its plain emits, and never as a packet too large. */
export class Channel implements Lane {
  readonly maxAttachments: number;
  /** Each connection may have another limit, so it is read again for each frame. */
  maxBytes = 0;
  #socket: Socket;
  #outbox: Outbox;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#outbox = getOrMake(outboxes, socket.io, () => createOutbox(socket.io));
    this.maxAttachments = maxAttachmentsOf(socket);
  }

  /** Throws for a frame that would lose its contents, or make the server close the connection. */
  send(frame: Frame, weight: Weight, batch: boolean): void {
    const socket = this.#socket;
    weight.hasBlob &&= !carriesBlobs(socket);
    checkAttachments(weight, this.maxAttachments);
    this.maxBytes = maxPayloadOf(socket) - envelopeBytesOf(socket);
    if (weight.bytes > this.maxBytes) checkExactSize(socket, frame);
    if (!batch) return this.deliver(frame);
    if (weight.attachments && this.#mayOverfill()) this.#outbox.flush();
    this.#outbox.push(this, frame, weight);
  }

  /** Takes back a frame that has not left yet, and tells whether it could. */
  withdraw(frame: Frame): boolean {
    return this.#outbox.withdraw(frame);
  }

  deliver(payload: Frame | Frame[]): void {
    if (this.#socket.connected) writeEvent(this.#socket, [BATCH_EVENT, payload]);
  }

  /** The outbox of an older copy of this package knows only the default limit on attachments. */
  #mayOverfill(): boolean {
    return this.maxAttachments < MAX_ATTACHMENTS && !(this.#outbox instanceof Outbox);
  }
}
