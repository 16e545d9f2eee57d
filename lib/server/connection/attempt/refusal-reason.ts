import type { Socket } from 'socket.io';
import { siblingsOf } from '../../socket-io/socket';
import { controllerRemoved, disconnected, shuttingDown } from '../../support/failures';
import type { Outcome } from '../../support/hooks';
import type { Attempt } from './attempts';
import { dismissed, sendRefusal } from './guards';
import type { ServedNamespace } from '../served-namespace';
import { Session } from '../session';

/** Why a socket will not connect, and how its client learns of it. */
export interface RefusalReason {
  error: unknown;
  tellClient?(): void;
}

/** What `socket.disconnect(true)` does for a socket that has connected. */
function disconnectClient(socket: Socket): void {
  for (const sibling of siblingsOf(socket).values()) sibling.disconnect();
  socket.conn.close();
}

/** The last word on an attempt whose guards have ended with `outcome`. */
export function refusalReason(
  socket: Socket,
  attempt: Attempt,
  served: ServedNamespace,
  outcome: Outcome,
): RefusalReason | undefined {
  if (attempt.hasYielded) return { error: disconnected() };
  // A `connect_error` stops a client for good, and a closed connection makes it try again.
  const close = (): void => socket.conn.close();
  if (Session.of(socket)?.isShuttingDown) {
    const mayAwaitAnswers = [...siblingsOf(socket).values()].some(Session.of);
    return { error: shuttingDown(), tellClient: mayAwaitAnswers ? undefined : close };
  }
  if (attempt.removals !== served.removals)
    return { error: controllerRemoved(), tellClient: close };
  if (!outcome.ok || attempt.dismissal) {
    const failed = outcome.ok ? dismissed() : outcome;
    const tellClient = (): void => {
      sendRefusal(socket, failed);
      if (attempt.dismissal?.close) disconnectClient(socket);
    };
    return { error: failed.error, tellClient };
  }
  // A superseded socket comes and goes, as its client did, unless it would be in the later one's way.
  const isInTheWay =
    attempt.isSuperseded && (socket.recovered || !served.attempts.awaits(attempt.client));
  return isInTheWay || socket.conn.readyState !== 'open' ? { error: disconnected() } : undefined;
}
