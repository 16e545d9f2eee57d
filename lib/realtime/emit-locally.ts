import type { Socket } from 'socket.io';

/**
 * Sends one event to sockets of one namespace on this node, encoded once. With connection state
 * recovery, `socket.emit` would go through Redis, and so arrive behind packets that were sent later.
 */
export function emitLocally(sockets: Iterable<Socket>, event: string, ...args: unknown[]): void {
  const ids: string[] = [];
  let namespace: Socket['nsp'] | undefined;
  for (const socket of sockets) {
    namespace = socket.nsp;
    // An application that leaves all of `socket.rooms` also leaves the room of the socket's id.
    if (socket.rooms.has(socket.id)) ids.push(socket.id);
    else socket.emit(event, ...args);
  }
  if (ids.length) namespace!.local.to(ids).emit(event, ...args);
}
