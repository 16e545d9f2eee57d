import type { EventEmitter } from 'node:events';
import type { Socket as TcpSocket } from 'node:net';
import type { Socket } from 'socket.io';

export type Connection = Socket['conn'];

export interface Packet {
  type: string;
  data?: string | ArrayBufferView | ArrayBuffer;
  /** A broadcast's WebSocket frame, which the adapter encodes once for all who get it. */
  options?: { wsPreEncodedFrame?: Buffer[] };
}

/** What the WebSockets of `ws`, Bun and uWebSockets.js have between them. */
interface WebSocketInternals {
  _socket?: TcpSocket;
  bufferedAmount?: number;
  getBufferedAmount?(): number;
  terminate?(): void;
}

/** Each member is optional, since an engine other than Engine.IO may lack it. */
interface ConnectionInternals {
  writeBuffer?: Packet[];
  onClose?(reason: string): void;
  transport: EventEmitter & {
    readyState?: string;
    writable?: boolean;
    discard?(): void;
    shouldClose?: (() => void) | null;
    socket?: WebSocketInternals;
  };
}

const ofConnection = (conn: Connection): ConnectionInternals =>
  conn as unknown as ConnectionInternals;

const NO_PACKETS: readonly Packet[] = [];

/** The packets that wait for the transport, or for the end of this turn of the event loop. */
export function unsentPacketsOf(connection: Connection): readonly Packet[] {
  return ofConnection(connection).writeBuffer ?? NO_PACKETS;
}

/** The engine's own `flush`, which hands the unsent packets to the transport if that is free. */
export function flushPackets(connection: Connection): void {
  (Object.getPrototypeOf(connection) as { flush?(): void }).flush?.call(connection);
}

/** Bytes that `ws` has taken and the operating system has not. Engine.IO makes one write at a time. */
export function bytesBeingWritten(connection: Connection): number {
  return ofConnection(connection).transport.socket?.bufferedAmount ?? 0;
}

/** Bun and uWebSockets.js take every packet at once, and queue it outside JavaScript. */
export function bytesQueuedNatively(connection: Connection): number {
  const { socket, readyState } = ofConnection(connection).transport;
  // uWebSockets.js throws at any use of a socket that has closed.
  return socket?.getBufferedAmount && readyState === 'open' ? socket.getBufferedAmount() : 0;
}

/**
 * Writes the packets that were gathered for the end of the turn. Once the operating system has them
 * the transport is free, which Engine.IO would learn a tick later, dropping volatile packets till then.
 */
export function flushEarly(connection: Connection): void {
  const { transport } = ofConnection(connection);
  if (!transport.writable) return;
  flushPackets(connection);
  if (transport.socket?.bufferedAmount === 0) transport.writable = true;
}

/** `close` waits for the client to read; before Engine.IO 6.6, even when told to discard. */
export function dropConnection(connection: Connection): void {
  const internals = ofConnection(connection);
  const { transport } = internals;
  transport.discard?.();
  // Set while a long-polling transport waits, on a timer, for one more request.
  transport.shouldClose?.();
  if (internals.onClose) internals.onClose('forced close');
  else connection.close(true);
  transport.socket?.terminate?.();
}

/** The TCP or TLS socket under a WebSocket. After an upgrade, `request.socket` is another one. */
export function tcpSocketOf(connection: Connection): TcpSocket | undefined {
  const tcp = ofConnection(connection).transport.socket?._socket;
  return typeof tcp?.cork === 'function' ? tcp : undefined;
}
