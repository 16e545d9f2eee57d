import type { Socket } from 'socket.io-client';

// Every reach into a private member of socket.io-client, each with its reason. The server's are in
// a file of their own, which a browser must not load.

interface SocketInternals {
  packet(packet: { type: number; data: unknown[]; options: { compress: boolean } }): void;
  nsp: string;
  io: {
    encoder: { encode(packet: { type: number; nsp: string; data: unknown[] }): unknown[] };
    decoder?: { opts?: { maxAttachments?: number } };
    engine?: { _maxPayload?: number; maxPayload?: number; _hasPingExpired?(): boolean };
  };
}

const EVENT_PACKET = 2;

const ofSocket = (socket: Socket): SocketInternals => socket as unknown as SocketInternals;

/** The members that have no fallback. Without any of the others, a check is less exact or is off. */
export function checkSocket(socket: Socket): void {
  const { packet, nsp, io }: Partial<SocketInternals> = ofSocket(socket) ?? {};
  if (nsp && io?.encoder && typeof packet === 'function') return;
  throw new TypeError('Expected a socket of socket.io-client, with packet, nsp and io.encoder');
}

/** Asks what `socket.emit` asks: after a sleep, `connected` stays true until a late timer has run. */
export function isConnected(socket: Socket): boolean {
  return socket.connected && !ofSocket(socket).io.engine?._hasPingExpired?.();
}

/** Only a browser's engine reads a `Blob`, and only one that the parser leaves as its own message. */
export function carriesBlobs(socket: Socket): boolean {
  return typeof FileReader === 'function' && encodeEvent(socket, ['', new Blob()]).length > 1;
}

/** `socket.emit` may buffer a packet or, with `retries`, send it again: a call could run twice. */
export function writeEvent(socket: Socket, data: unknown[]): void {
  ofSocket(socket).packet({ type: EVENT_PACKET, data, options: { compress: true } });
}

/** The messages that an event would travel as. Only the socket's own parser knows their size. */
export function encodeEvent(socket: Socket, data: unknown[]): unknown[] {
  const { io, nsp } = ofSocket(socket);
  return io.encoder.encode({ type: EVENT_PACKET, nsp, data });
}

/** The server's `maxHttpBufferSize`. Its `handshake` event may be over before `createClient` runs. */
export function maxPayloadOf(socket: Socket): number {
  const { engine } = ofSocket(socket).io;
  return engine?._maxPayload ?? engine?.maxPayload ?? 1e6;
}

/** The most that a packet's type, namespace and event name add to its frames. */
export function envelopeBytesOf(socket: Socket): number {
  return 3 * ofSocket(socket).nsp.length + 16;
}

/** How many attachments the parser takes. The server's parser is taken to be the same. */
export function maxAttachmentsOf(socket: Socket): number {
  return ofSocket(socket).io.decoder?.opts?.maxAttachments ?? Infinity;
}
