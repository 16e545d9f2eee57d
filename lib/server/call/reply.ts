import type { AnyFunction } from '../../definition/shape';
import type { Failure } from '../../protocol/errors';
import type { Refusal } from '../support/failures';
import type { OpenCall } from './socket-calls';

/** The way back to a caller. A call uses `resolve` or `reject` once, unless that throws. */
export interface Reply {
  /** A typed client's frame, a plain client's acknowledgement, or an event that asks for none. */
  readonly kind: 'frame' | 'ack' | 'none';
  /** Throws if the values cannot be sent. */
  resolve(values: unknown[]): void;
  /** Throws if the failure's details cannot be sent. */
  reject(failure: Failure): void;
  /** Why the call must not be admitted, if its caller has given up already. */
  cancellation?(): Refusal | undefined;
  /** The call goes on past this tick, so its caller may want to cancel it. */
  track?(call: OpenCall): void;
  /** The call has ended. */
  forget?(call: OpenCall): void;
}

export const NO_REPLY: Reply = { kind: 'none', resolve() {}, reject() {} };

/** Answers a plain client through Socket.IO's callback. */
export class AckReply implements Reply {
  constructor(private readonly ack: AnyFunction) {}

  get kind(): 'ack' {
    return 'ack';
  }

  resolve(values: unknown[]): void {
    this.ack(...values);
  }

  reject(failure: Failure): void {
    this.ack({ error: failure });
  }
}
