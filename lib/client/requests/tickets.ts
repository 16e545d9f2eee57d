import type { Socket } from 'socket.io-client';
import { getOrMake } from '../../helpers/collections';
import { ControllerError } from '../../protocol/errors';
import type { HelloFrame, RequestFrame } from '../../protocol/frames';
import { nextId, receiptKeys } from '../copies';
import type { Request } from './request';

/** How many finished calls one request names. */
const MAX_FINISHED = 100;

/** Whoever guesses a key can read its receipts, so `Math.random` is no fallback. */
function randomKey(): string {
  if (typeof globalThis.crypto?.getRandomValues !== 'function') {
    throw new TypeError(
      '"retry" needs crypto.getRandomValues. In React Native, import the polyfill react-native-get-random-values',
    );
  }
  return crypto.getRandomValues(new Uint32Array(5)).join();
}

/** What lets a socket's calls be sent twice and run once. See "Retries" in docs/protocol.md. */
export class Tickets {
  #socket: Socket;
  #send: (hello: HelloFrame) => void;
  /** Absent until this connection has asked for a ticket. */
  #helloId: number | undefined;
  /** Absent until the server has answered, and empty if it keeps no receipts. */
  #ticket: string | undefined;
  /** The calls whose receipts the server may drop. */
  #finished: number[] = [];

  constructor(socket: Socket, send: (hello: HelloFrame) => void) {
    this.#socket = socket;
    this.#send = send;
  }

  /** The key of the socket's receipts. Throws where none can be made. */
  ensureKey(): string {
    return getOrMake(receiptKeys, this.#socket, randomKey);
  }

  /** Asks for a ticket, once on each connection. Tells whether the server has answered. */
  ask(): boolean {
    if (this.#helloId === undefined) {
      this.#helloId = nextId();
      this.#send({ i: this.#helloId, h: this.ensureKey() });
    }
    return this.#ticket !== undefined;
  }

  /** Adds what the server needs to keep a receipt. Throws for a repeat that it would run again. */
  stamp(frame: RequestFrame, isRepeat: boolean): void {
    if (isRepeat || frame.p) {
      if (!this.#ticket) throw new ControllerError('DISCONNECTED', 'The server keeps no receipts');
      frame.p = 1;
    } else if (this.#ticket) {
      frame.k = this.#ticket;
      if (this.#finished.length) frame.d = this.#finished.splice(0, MAX_FINISHED);
    }
  }

  /** Sees each answer, with its request if that is open. Tells whether it was about tickets. */
  receive(answer: Record<string, unknown>, request: Request | undefined): boolean {
    const ticket = typeof answer.k === 'string' ? answer.k : '';
    if (this.#helloId !== undefined && answer.r === this.#helloId) {
      this.#ticket = ticket;
      return true;
    }
    if (ticket) {
      // Before the hello's answer, it could be left over from another server's connection.
      if (this.#ticket) this.#ticket = ticket;
      return true;
    }
    // A repeated call keeps its receipt, because its first attempt may still be on its way.
    if (this.#ticket && request?.wantsReceipt && !request.frame.p) {
      this.#finished.push(request.frame.i);
    }
    return false;
  }

  disconnect(): void {
    this.#helloId = undefined;
    this.#ticket = undefined;
  }
}
