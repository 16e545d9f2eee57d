import type { Socket } from 'socket.io';
import { reportError } from '../../index';
import { emitDirectly } from '../emit-directly';

/** The application's own listeners run inside `emit` and `disconnect`, often under a timer. */
export function contain(socket: Socket, event: string, run: () => unknown): void {
  try {
    run();
  } catch (error) {
    reportError(socket, error, event);
  }
}

/** Tells a socket why, and disconnects it. One that is still connecting is refused. */
export function dismiss(socket: Socket, reason: 'auth:expired' | 'auth:revoked'): void {
  if (socket.connected) contain(socket, reason, () => emitDirectly(socket, reason));
  contain(socket, 'disconnect', () => socket.disconnect());
}
