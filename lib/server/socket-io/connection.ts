import type { Socket as TcpSocket } from 'node:net';
import type { Socket } from 'socket.io';

export type Connection = Socket['conn'];

interface ConnectionInternals {
  writeBuffer: { data?: string | ArrayBufferView }[];
  onClose(reason: string): void;
  transport: {
    discard(): void;
    shouldClose?: (() => void) | null;
    socket?: { terminate?(): void; _socket?: TcpSocket };
  };
}

const ofConnection = (conn: Connection): ConnectionInternals =>
  conn as unknown as ConnectionInternals;

/** The packets that wait for the transport: the only sign of a client that does not read. */
export function unsentPacketsOf(connection: Connection): ConnectionInternals['writeBuffer'] {
  return ofConnection(connection).writeBuffer;
}

/** `close` waits for the client to read; before Engine.IO 6.6, even when told to discard. */
export function dropConnection(connection: Connection): void {
  const { transport } = ofConnection(connection);
  transport.discard();
  // Set while a long-polling transport waits, on a timer, for one more request.
  transport.shouldClose?.();
  ofConnection(connection).onClose('forced close');
  transport.socket?.terminate?.();
}

/** The TCP or TLS socket under a WebSocket. After an upgrade, `request.socket` is another one. */
export function tcpSocketOf(connection: Connection): TcpSocket | undefined {
  return ofConnection(connection).transport.socket?._socket;
}
