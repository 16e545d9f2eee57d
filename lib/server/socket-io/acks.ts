import type { Socket } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { attempt } from '../../helpers/thenable';

/** The callbacks that await a client's answer. Socket.IO reads one with `get`, and `apply`s it. */
export function acksOf(socket: Socket): Map<number, unknown> {
  return (socket as unknown as { acks: Map<number, unknown> }).acks;
}

/**
 * Socket.IO runs an acknowledgement's callback bare, on values that the client chose. The Redis
 * adapter's own throws on one that nests too deep, which would let any client end the process.
 * Returns a function that makes a socket's callbacks hand their errors to `fail`.
 */
export function ackContainer(
  fail: (socket: Socket, error: unknown) => void,
): (socket: Socket) => void {
  class ContainedAcks extends Map<number, AnyFunction> {
    override get(id: number): AnyFunction | undefined {
      const ack = super.get(id);
      if (!ack) return undefined;
      const apply = (socket: Socket, values: unknown[]): void =>
        void attempt(
          () => ack.apply(socket, values),
          (error) => fail(socket, error),
        );
      function contained(this: Socket, ...values: unknown[]): void {
        apply(this, values);
      }
      // With more values than the stack holds, the inherited `apply` would throw before the call.
      return Object.assign(contained, { apply });
    }
  }
  return (socket) => void Object.setPrototypeOf(acksOf(socket), ContainedAcks.prototype);
}
