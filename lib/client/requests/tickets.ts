import type { Socket } from 'socket.io-client';
import { ControllerError } from '../../protocol/errors';
import type { HelloFrame } from '../../protocol/frames';
import { getOrMake } from '../../helpers/collections';
import { nextId, receiptKeys } from '../copies';
import type { Request } from './request';

/** How many finished calls one request names. */
const MAX_FINISHED = 100;

const randomKey = (): string => crypto.getRandomValues(new Uint32Array(5)).join();

/** What lets a socket's calls be sent twice and run once. See "Retries" in docs/protocol.md. */
export interface Tickets {
  /** Whether the server has said if it keeps receipts. It is asked once on each connection. */
  isKnown(): boolean;
  /** Adds what the server needs to keep a receipt. Throws for a repeat that it would run again. */
  stamp(request: Request): void;
  /** Sees each answer, with its request if that is open. Tells whether it was about tickets. */
  receive(frame: Record<string, unknown>, request: Request | undefined): boolean;
  disconnect(): void;
}

export function createTickets(socket: Socket, send: (hello: HelloFrame) => void): Tickets {
  let helloId = NaN;
  /** This connection's ticket. It is empty if the server keeps no receipts. */
  let ticket: string | undefined;
  /** The calls whose receipts the server may drop. */
  const finished: number[] = [];
  return {
    isKnown() {
      if (!helloId) send({ i: (helloId = nextId()), h: getOrMake(receiptKeys, socket, randomKey) });
      return ticket !== undefined;
    },
    stamp({ frame, isRepeat }) {
      if (isRepeat) {
        if (!ticket) throw new ControllerError('DISCONNECTED', 'The server keeps no receipts');
        frame.p = 1;
      } else if (ticket) {
        frame.k = ticket;
        if (finished.length) frame.d = finished.splice(0, MAX_FINISHED);
      }
    },
    receive({ r, k }, request) {
      const given = typeof k === 'string' ? k : '';
      if (r === helloId) ticket = given;
      // Before the hello's answer, it could be left over from another server's connection.
      else if (given) ticket &&= given;
      // A repeated call keeps its receipt, because its first attempt may still be on its way.
      else if (request?.isRetried && ticket && !request.isRepeat) finished.push(r as number);
      return r === helloId || !!given;
    },
    disconnect() {
      helloId = NaN;
      ticket = undefined;
    },
  };
}
