import type { Socket } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { attempt } from '../../protocol/thenable';
import { Session } from '../connection/session';
import { acksOf } from './internals';

class ContainedAcks extends Map<number, AnyFunction> {
  override get(id: number): AnyFunction | undefined {
    const ack = super.get(id);
    if (!ack) return undefined;
    const apply = (socket: Socket, values: unknown[]): void =>
      void attempt(
        () => ack.apply(socket, values),
        (error) => Session.of(socket)?.report(error, 'ack'),
      );
    function contained(this: Socket, ...values: unknown[]): void {
      apply(this, values);
    }
    // With more values than the stack holds, the inherited `apply` would throw before the call.
    return Object.assign(contained, { apply });
  }
}

/**
 * Socket.IO runs an acknowledgement's callback bare, on values that the client chose. The Redis
 * adapter's own throws on one that nests too deep, which would let any client end the process.
 */
export function containAcks(socket: Socket): void {
  Object.setPrototypeOf(acksOf(socket), ContainedAcks.prototype);
}
