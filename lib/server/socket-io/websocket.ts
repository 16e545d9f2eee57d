import type { Socket as TcpSocket } from 'node:net';
import { type Connection, type Packet, tcpSocketOf } from './connection';

/** Engine.IO's transport over `ws`. */
export interface WebSocketTransport {
  writable: boolean;
  protocol: number;
  supportsBinary: boolean;
  socket: { readyState: number; _socket: TcpSocket };
  send(packets: Packet[]): void;
  _canSendPreEncodedFrame?(packet: Packet): boolean;
}

/** Engine.IO's socket, which calls `flush` after each packet that it queues, and after each write. */
export interface EngineSocket {
  readyState: string;
  writeBuffer: Packet[];
  transport: WebSocketTransport;
  flush(): void;
  close(discard?: boolean): void;
}

const OPEN = 1;

/** A packet that stands for WebSocket frames which are ready to be written. */
export function packetOfFrames(frames: Buffer): Packet {
  return { type: 'message', options: { wsPreEncodedFrame: [frames] } };
}

const PROBE = packetOfFrames(Buffer.alloc(0));

/** Whether the transport writes such a packet as it is. With compression it does not. */
export function takesFrames(transport: WebSocketTransport): boolean {
  return transport.socket.readyState === OPEN && !!transport._canSendPreEncodedFrame?.(PROBE);
}

/** Whether a binary packet is its bytes alone. Old clients get a type before them, or Base64. */
export function sendsPlainBinary(transport: WebSocketTransport): boolean {
  return transport.protocol === 4 && transport.supportsBinary;
}

/** A method that is inherited, and so has not been replaced on this object, by us or anyone. */
function inherits(object: object, name: string): boolean {
  return typeof Reflect.get(object, name) === 'function' && !Object.hasOwn(object, name);
}

/** The connection, if it is a WebSocket of `ws` with each member that gathering uses or replaces. */
export function asUntouchedWebSocket(connection: Connection): EngineSocket | undefined {
  const engineSocket = connection as unknown as EngineSocket;
  const { transport, writeBuffer } = engineSocket;
  const isSuitable =
    tcpSocketOf(connection) &&
    Array.isArray(writeBuffer) &&
    typeof transport.writable === 'boolean' &&
    inherits(connection, 'flush') &&
    inherits(connection, 'close') &&
    inherits(transport, 'send');
  return isSuitable ? engineSocket : undefined;
}
