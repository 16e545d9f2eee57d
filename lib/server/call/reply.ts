import type { Socket } from 'socket.io';
import type { AnyFunction, Cursor } from '../../definition/shape';
import type { Failure } from '../../protocol/errors';
import type { Refusal } from '../support/failures';
import { checkSendable, jsonFormsOf } from './sendable';
import type { OpenCall } from './socket-calls';
import type { SharedItem } from './stream/shared-items';

export interface StreamKind {
  isResumable: boolean;
  isLive: boolean;
  /** Whether other streams get the same items. */
  isShared: boolean;
}

/** Takes the items of a stream that the typed client asked for. */
export interface ItemSink {
  /** The cursor to resume after, or `null` for a repeated opening that had given no item. */
  readonly after: Cursor | null | undefined;
  /** How many more items the client will take. */
  readonly credit: number;
  /** Names the cursor that the opening is to carry. */
  startAfter(cursor: Cursor): void;
  open(kind: StreamKind, onCredit: () => void): void;
  /** Throws if the item cannot be sent. */
  send(item: unknown, cursor: Cursor | undefined, shared?: SharedItem): void;
}

/** The way back to a caller. A call uses `resolve` or `reject` once, unless that throws. */
export interface Reply {
  /** A typed client's frame, a plain client's acknowledgement, or an event that asks for none. */
  readonly kind: 'frame' | 'ack' | 'none';
  /** Present if the caller asked for a stream. */
  readonly items?: ItemSink;
  /** Whether the call goes on after a disconnection, for a client that will ask again. */
  readonly outlivesSocket?: boolean;
  /** Throws if the values cannot be sent. */
  resolve(values: unknown[]): void;
  /** Throws if the failure's details cannot be sent. */
  reject(failure: Failure): void;
  /** Why the call must not be admitted, if its caller has given up already or asked wrongly. */
  cancellation?(): Refusal | undefined;
  /** A retried call asks for its receipt as it is admitted, so a batch shares one trip to the store. */
  claim?(call: OpenCall, argumentBytes: number): void;
  /** A retried call's turn has come. It is `run` only if it has got the receipt. */
  proceed?(run: () => void): void;
  /** The call goes on past this tick, so its caller may want to cancel it. */
  track?(call: OpenCall & { readonly reply: Reply }): void;
  /** The method, or a listener of the application, is about to get the call. */
  noteStart?(): void;
  /** The server is about to end the connection. Tells whether the next one can take the request on. */
  leaveForRepeat?(hasCursor: boolean): boolean;
  /** The call has ended. */
  forget?(call: OpenCall): void;
}

export const NO_REPLY: Reply = { kind: 'none', resolve() {}, reject() {} };

interface Answering {
  readonly socket: Socket;
  readonly program: { readonly hasRichValues: boolean };
}

/** Answers a plain client through Socket.IO's callback. */
export class AckReply implements Reply {
  constructor(
    private readonly caller: Answering,
    private readonly ack: AnyFunction,
  ) {}

  get kind(): 'ack' {
    return 'ack';
  }

  resolve(values: unknown[]): void {
    const { socket, program } = this.caller;
    const args = program.hasRichValues ? jsonFormsOf(values) : values;
    checkSendable(socket, args);
    this.ack(...args);
  }

  reject(failure: Failure): void {
    this.resolve([{ error: failure }]);
  }
}
