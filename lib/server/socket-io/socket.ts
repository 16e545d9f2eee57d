import type { Namespace, Server, Socket } from 'socket.io';
import { getOrMake } from '../../helpers/collections';

export type PacketMiddleware = (packet: unknown[], next: (error?: unknown) => void) => unknown;

interface SocketInternals {
  pid?: string;
  fns: PacketMiddleware[];
  packet(packet: { type: number; data: unknown }): void;
  _cleanup(): void;
  _onclose(reason: string): void;
  client: { nsps: Map<string, Socket> };
}

interface Decoder {
  opts?: { maxAttachments?: number };
}

const EVENT_PACKET = 2;
const CONNECT_ERROR_PACKET = 4;

const attachmentLimits = new WeakMap<Server, number>();

const ofSocket = (socket: Socket): SocketInternals => socket as unknown as SocketInternals;

/** Nothing public leads from a socket to the same client's other sockets. */
export function siblingsOf(socket: Socket): ReadonlyMap<string, Socket> {
  return ofSocket(socket).client.nsps;
}

/**
 * Socket.IO does not tell which packet a `socket.use` middleware refused, and knows nothing of the
 * calls inside a batch. So `receive` goes first in the list, and runs the rest of it itself.
 */
export function receivePackets(socket: Socket, receive: PacketMiddleware): void {
  ofSocket(socket).fns = [receive].concat(ofSocket(socket).fns);
}

/** The application's `socket.use` middleware at `index`, counted from behind the receiver. */
export function packetMiddlewareAt(socket: Socket, index: number): PacketMiddleware | undefined {
  return ofSocket(socket).fns[index + 1];
}

/**
 * Writes an event the way an acknowledgement is written. With connection state recovery,
 * `socket.emit` would store each answer and send it through the adapter, to every node.
 */
export function writeEvent(socket: Socket, data: unknown[]): void {
  ofSocket(socket).packet({ type: EVENT_PACKET, data });
}

/** Encodes an event with the server's parser, which is where every adapter finds it. */
export function encodePacketOfEvent(
  { server, name }: Namespace,
  data: unknown[],
): (string | Buffer)[] {
  return server.encoder.encode({ type: EVENT_PACKET, nsp: name, data }) as (string | Buffer)[];
}

/** Tells a client that its socket, which never connected, is refused. */
export function writeConnectError(socket: Socket, message: string, data: unknown): void {
  ofSocket(socket).packet({ type: CONNECT_ERROR_PACKET, data: { message, data } });
}

/** How many attachments the parser takes. The client's parser is taken to be the same. */
export function maxAttachmentsOf({ nsp: { server } }: Pick<Socket, 'nsp'>): number {
  return getOrMake(attachmentLimits, server, () => {
    const decoder = server._parser && (new server._parser.Decoder() as unknown as Decoder);
    return decoder?.opts?.maxAttachments ?? Infinity;
  });
}

/** Disconnects a socket without telling its client, who after `socket.disconnect()` stays away. */
export function closeSocket(socket: Socket, reason: string): void {
  ofSocket(socket)._onclose(reason);
}

/** Takes a socket that never connected out of its rooms and its namespace. */
export function discardSocket(socket: Socket): void {
  ofSocket(socket)._cleanup();
}

/** The secret by which a client recovers this socket. */
export function recoveryIdOf(socket: Socket): string | undefined {
  return ofSocket(socket).pid;
}

/** From now on the socket writes nothing, so its client hears neither a yes nor a no. */
export function muteSocket(socket: Socket): void {
  ofSocket(socket).packet = () => {};
}

/**
 * Cuts a socket off from the rooms of its id, which a recovered socket has taken over.
 * `discarded` runs in place of Socket.IO's clean-up.
 */
export function detachSocket(socket: Socket, discarded: () => void): void {
  socket.join = socket.leave = () => {};
  ofSocket(socket)._cleanup = discarded;
}
