import type { Manager, Socket } from 'socket.io-client';
import { ControllerError } from '../protocol/errors';
import { BATCH_EVENT, type Frame } from '../protocol/frames';
import { type Lane, Outbox, type Weight } from '../protocol/outbox';
import { checkAttachments, isBinary, sizeOfBinary } from '../protocol/snapshot';
import { getOrMake, outboxes } from './copies';
import {
  carriesBlobs,
  checkSocket,
  encodeEvent,
  envelopeBytesOf,
  maxAttachmentsOf,
  maxPayloadOf,
  writeEvent,
} from './socket-io-internals';

/** It is emptied ahead of any other packet to keep the order. */
function createOutbox(manager: Manager): Outbox {
  const outbox = new Outbox((due) => void Promise.resolve().then(due));
  const { flush } = outbox;
  const follow = (): void =>
    void manager.engine?.off('packetCreate', flush).on('packetCreate', flush);
  follow();
  manager.on('open', follow);
  return outbox;
}

/** Gets frames onto one socket: in order with its plain emits, and never as a packet too large. */
export class Channel implements Lane {
  #socket: Socket;
  #outbox: Outbox;

  constructor(socket: Socket) {
    checkSocket(socket);
    this.#socket = socket;
    this.#outbox = getOrMake(outboxes, socket.io, () => createOutbox(socket.io));
  }

  get maxBytes(): number {
    return maxPayloadOf(this.#socket) - envelopeBytesOf(this.#socket);
  }

  /** Throws `LIMIT_EXCEEDED` for a frame that would make the server close the connection. */
  send(frame: Frame, weight: Weight, batch: boolean): void {
    if (weight.hasBlob && carriesBlobs(this.#socket)) weight.hasBlob = false;
    checkAttachments(weight, maxAttachmentsOf(this.#socket));
    if (weight.bytes > this.maxBytes) this.#checkExactSize(frame);
    if (batch) this.#outbox.push(this, frame, weight);
    else this.deliver(frame);
  }

  /** The parser decides whether attachments are messages of their own, and each message must fit. */
  #checkExactSize(frame: Frame): void {
    const max = maxPayloadOf(this.#socket);
    const isPolling = this.#socket.io.engine.transport.name === 'polling';
    const fits = (message: unknown): boolean => {
      if (!isBinary(message)) return new TextEncoder().encode(message as string).length < max;
      const size = sizeOfBinary(message);
      // Long-polling sends it as base64, behind one letter.
      return isPolling ? Math.ceil(size / 3) * 4 < max : size <= max;
    };
    if (encodeEvent(this.#socket, [BATCH_EVENT, [frame]]).every(fits)) return;
    throw new ControllerError('LIMIT_EXCEEDED', `The server takes at most ${max} bytes at once`, {
      limit: 'maxHttpBufferSize',
    });
  }

  /** Takes back a frame that has not left yet, and tells whether it could. */
  withdraw(frame: Frame): boolean {
    return this.#outbox.withdraw(frame);
  }

  deliver(payload: Frame | Frame[]): void {
    if (this.#socket.connected) writeEvent(this.#socket, [BATCH_EVENT, payload]);
  }
}
