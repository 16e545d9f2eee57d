import type { Manager, Socket } from 'socket.io-client';

/**
 * A manager's sockets by namespace. It closes when none of these is active, and has no public way to
 * forget one or to take another in its place.
 */
export function socketsOf(manager: Manager): Record<string, Socket> {
  const { nsps } = manager as unknown as { nsps?: Record<string, Socket> };
  if (nsps?.constructor !== Object) {
    throw new Error('useClient() does not support this version of socket.io-client');
  }
  return nsps;
}
