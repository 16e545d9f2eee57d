import type { Socket } from 'socket.io';
import type { Connection } from '../socket-io/connection';
import { gatherWrites } from './gathering';

export { backlogOf, hasUnreadPast, whenDrained } from './backlog';
export { type EncodedEvent, encodeEvent, writeEncoded } from './encoded-event';

function onUpgrade(this: Connection): void {
  gatherWrites(this);
}

/** Runs for each socket that connects to a controller. Several may share a connection. */
export function prepareWrites({ conn }: Socket, enabled: boolean): void {
  if (!enabled) return;
  // Long-polling gathers by its nature: one response carries all that is queued.
  if (conn.transport.name !== 'polling') gatherWrites(conn);
  else if (!conn.listeners('upgrade').includes(onUpgrade)) conn.once('upgrade', onUpgrade);
}
