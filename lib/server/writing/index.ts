import type { Socket } from 'socket.io';
import { corkWrites } from './corking';

export { backlogOf, hasUnreadPast, whenDrained } from './backlog';

/** Runs for each socket that connects to a controller. */
export function prepareWrites(socket: Socket, enabled: boolean): void {
  if (enabled) corkWrites(socket.nsp.server);
}
