import type { Socket } from 'socket.io-client';
import { ControllerError } from '../protocol/errors';
import { BYTES_PER_CHARACTER, BYTES_PER_SCALAR } from '../protocol/snapshot';
import { getOrMake, receiptKeys } from './copies';
import type { Request } from './request';

/** How many finished calls one request names. */
const MAX_FINISHED = 100;

/** What lets a socket's calls be sent twice and run once. See "Retries" in docs/protocol.md. */
export class Tickets {
  #socket: Socket;
  #sayHello: (key: string) => number;
  #helloId = 0;
  /** This connection's ticket. It is empty if the server keeps no receipts. */
  #ticket: string | undefined;
  /** The calls whose receipts the server may drop. */
  #finished: number[] = [];

  /** @param sayHello Sends a hello frame, and returns its id. */
  constructor(socket: Socket, sayHello: (key: string) => number) {
    this.#socket = socket;
    this.#sayHello = sayHello;
  }

  /** Whether the server has said if it keeps receipts. It is asked once on each connection. */
  isAnswered(): boolean {
    this.#helloId ||= this.#sayHello(
      getOrMake(receiptKeys, this.#socket, () => crypto.getRandomValues(new Uint32Array(5)).join()),
    );
    return this.#ticket !== undefined;
  }

  /** Adds what the server needs to keep a receipt. Throws for a repeat that it would run again. */
  stamp({ frame, weight, isRepeat }: Request): void {
    const ticket = this.#ticket;
    if (isRepeat) {
      if (!ticket) throw new ControllerError('DISCONNECTED', 'The server keeps no receipts');
      frame.p = 1;
    } else if (ticket) {
      frame.k = ticket;
      if (this.#finished.length) frame.d = this.#finished.splice(0, MAX_FINISHED);
      weight!.bytes += ticket.length * BYTES_PER_CHARACTER + MAX_FINISHED * BYTES_PER_SCALAR;
    }
  }

  /** A repeated call keeps its receipt, because its first attempt may still be on its way. */
  finish({ frame, isRepeat }: Request): void {
    if (frame.k && !isRepeat) this.#finished.push(frame.i);
  }

  /** Tells whether the frame was about tickets. */
  receive({ r, k }: Record<string, unknown>): boolean {
    const isTicket = typeof k === 'string';
    if (r && r === this.#helloId) this.#ticket = isTicket ? k : '';
    else if (!isTicket) return false;
    // Before the hello's answer, it could be left over from another server's connection.
    else this.#ticket &&= k;
    return true;
  }

  disconnect(): void {
    this.#helloId = 0;
    this.#ticket = undefined;
  }
}
