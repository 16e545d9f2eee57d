import type { Socket } from 'socket.io';

/** The driver checks for these private members at start-up: see server/socket-io/required.ts. */
interface SocketInternals {
  nsp: { _ids: number };
  acks: Map<number, unknown>;
  packet(packet: { type: number; data: unknown[]; id?: number }): void;
}

const EVENT_PACKET = 2;

/**
 * Writes an event that is about this connection only. With connection state recovery, `socket.emit`
 * goes through the adapter, which may be down, and which would replay it to a later connection.
 */
export function emitDirectly(
  socket: Socket,
  event: string,
  onAnswer?: (answer: unknown) => void,
): void {
  const inner = socket as unknown as SocketInternals;
  const packet = { type: EVENT_PACKET, data: [event] };
  if (onAnswer) {
    const id = inner.nsp._ids++;
    inner.acks.set(id, onAnswer);
    inner.packet({ ...packet, id });
  } else {
    inner.packet(packet);
  }
  for (const listener of [...socket.listenersAnyOutgoing()]) listener.call(socket, event);
}
