import type { Manager, Socket } from 'socket.io-client';
import { ControllerError } from '../protocol/errors';
import { BATCH_EVENT, type Frame } from '../protocol/frames';
import { type Lane, Outbox, type Weight } from '../protocol/outbox';
import { checkAttachments, isBinary, sizeOfBinary } from '../protocol/snapshot';
import { outboxes } from './copies';
import { listen, listenTo, type Stop } from './listening';
import {
  carriesBlobs,
  checkSocket,
  encodeEvent,
  envelopeBytesOf,
  isConnected,
  maxAttachmentsOf,
  maxPayloadOf,
  writeEvent,
} from './socket-io-internals';

/** A call that was made while the socket was not connected. */
interface Unsent {
  /** How many plain emits were buffered before it. */
  position: number;
  send(): void;
}

/** It is emptied ahead of any other packet to keep the order. */
function outboxOf(manager: Manager): Outbox {
  let outbox = outboxes.get(manager);
  if (!outbox) {
    const { flush } = (outbox = new Outbox((due) => void Promise.resolve().then(due)));
    const follow = (): void =>
      void manager.engine?.off('packetCreate', flush).on('packetCreate', flush);
    follow();
    manager.on('open', follow);
    outboxes.set(manager, outbox);
  }
  return outbox;
}

/** Gets frames onto one socket: in order with its plain emits, and never as a packet too large. */
export class Channel implements Lane {
  #socket: Socket;
  #outbox: Outbox;
  #unsent = new Map<Frame, Unsent>();
  #isInOrder = true;

  constructor(socket: Socket) {
    checkSocket(socket);
    this.#socket = socket;
    this.#outbox = outboxOf(socket.io);
  }

  attach(): Stop[] {
    const socket = this.#socket;
    // On connecting, Socket.IO announces each buffered emit just before it sends it.
    let replayed = 0;
    return [
      listenTo(socket, 'AnyOutgoing', () =>
        this.#sendUnsent(socket.sendBuffer.length ? replayed++ : Infinity),
      ),
      listen(socket, 'connect', () => {
        replayed = 0;
        this.#sendUnsent(Infinity);
      }),
    ];
  }

  get maxBytes(): number {
    return maxPayloadOf(this.#socket) - envelopeBytesOf(this.#socket);
  }

  /** Runs `send` now or, if the socket is not connected, once it is: in its place, or ahead of all. */
  whenConnected(frame: Frame, send: () => void, isAhead?: boolean): void {
    if (!isConnected(this.#socket)) {
      const position = isAhead ? -1 : this.#socket.sendBuffer.length;
      this.#unsent.set(frame, { position, send });
      this.#isInOrder &&= !isAhead;
      return;
    }
    // A `connect` listener that was added before ours is making this call.
    this.#sendUnsent(Infinity);
    send();
  }

  #sendUnsent(upTo: number): void {
    if (!this.#unsent.size) return;
    if (!this.#isInOrder) {
      // A repeat goes before the calls that were made while the connection was ending.
      this.#unsent = new Map([...this.#unsent].sort((a, b) => a[1].position - b[1].position));
      this.#isInOrder = true;
    }
    for (const [frame, { position, send }] of this.#unsent) {
      if (position > upTo || !this.#socket.connected) return;
      this.#unsent.delete(frame);
      send();
    }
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

  isUnsent(frame: Frame): boolean {
    return this.#unsent.has(frame);
  }

  /** Takes back a frame that has not left yet, and tells whether it could. */
  withdraw(frame: Frame): boolean {
    return this.#unsent.delete(frame) || this.#outbox.withdraw(frame);
  }

  deliver(payload: Frame | Frame[]): void {
    if (this.#socket.connected) writeEvent(this.#socket, [BATCH_EVENT, payload]);
  }
}
