import type { Socket } from 'socket.io';
import { reporterFor } from '../support/reporting';
import { Session } from './session';

/**
 * Hands an error to the `onError` of a socket's controller, from a timer or a listener that has no
 * caller to throw to. `event` says where it came from. It never throws.
 *
 * @example
 * setTimeout(() => refresh(socket).catch((error) => reportError(socket, error, 'refresh')), 1000);
 */
export function reportError(socket: Socket, error: unknown, event: string): void {
  const session = Session.of(socket);
  if (session) session.report(error, event);
  else reporterFor([])(error, socket.nsp.name, event, socket);
}
