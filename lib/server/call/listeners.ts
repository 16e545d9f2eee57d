import type { Socket } from 'socket.io';
import { RESERVED_EVENTS } from '../../definition/checks';
import type { AnyFunction } from '../../definition/shape';
import { attempt } from '../../helpers/thenable';

// The application's own `socket.on` listeners. `dispatch` delivers to them too, to keep one order.

/** Whether the application listens to an event that a client may send. */
export function hasOwnListener(socket: Socket, event: string): boolean {
  // One `error` listener is always there, to keep that event from throwing.
  const count = socket.listenerCount(event) - (event === 'error' ? 1 : 0);
  return count > 0 && !RESERVED_EVENTS.has(event);
}

export function callEach(
  socket: Socket,
  listeners: readonly unknown[],
  args: unknown[],
  fail: (error: unknown) => void,
): void {
  for (const listener of listeners) {
    attempt(() => (listener as AnyFunction).apply(socket, args), fail);
  }
}
