import type { Namespace, Server } from 'socket.io';

/** Nothing public lists a server's namespaces, and `io.of` creates the one it is asked for. */
export function namespacesOf(io: Server): ReadonlyMap<string, Namespace> {
  return io._nsps;
}

/** Whether Socket.IO removes a dynamic namespace when its last socket has left. */
export function removesEmptyNamespaces(io: Server): boolean {
  return !!io._opts.cleanupEmptyChildNamespaces;
}
