import type { Socket } from 'socket.io-client';

// Every reach into a private member of socket.io-client, each with its reason. The server's are in
// a folder of their own, which a browser must not load.

interface Internals {
  packet(packet: { type: number; data: unknown[]; options: { compress: boolean } }): void;
  nsp: string;
  io: {
    encoder: { encode(packet: { type: number; nsp: string; data: unknown[] }): unknown[] };
    decoder?: { opts?: { maxAttachments?: number } };
    engine?: { _maxPayload?: number; maxPayload?: number; _hasPingExpired?(): boolean };
  };
}

const EVENT_PACKET = 2;

/** The members that have no fallback. Without any of the others, a check is less exact or is off. */
export function checkSocket(socket: Socket): void {
  const it = socket as unknown as Partial<Internals> | undefined;
  if (it?.packet && it.nsp && it.io?.encoder) return;
  throw new TypeError('Expected a socket of socket.io-client, with packet, nsp and io.encoder');
}

/** Asks what `socket.emit` asks: after a sleep, `connected` stays true until a late timer has run. */
export function isConnected(socket: Socket): boolean {
  return socket.connected && !(socket as unknown as Internals).io.engine?._hasPingExpired?.();
}

/** Only a browser's engine reads a `Blob`, and only one that the parser leaves as its own message. */
export function carriesBlobs(socket: Socket): boolean {
  return typeof FileReader === 'function' && encodeEvent(socket, [new Blob()]).length > 1;
}

/** `socket.emit` may buffer a packet or, with `retries`, send it again: a call could run twice. */
export function writeEvent(socket: Socket, data: unknown[]): void {
  (socket as unknown as Internals).packet({
    type: EVENT_PACKET,
    data,
    options: { compress: true },
  });
}

/** The messages that an event would travel as. Only the socket's own parser knows their size. */
export function encodeEvent(socket: Socket, data: unknown[]): unknown[] {
  const { io, nsp } = socket as unknown as Internals;
  return io.encoder.encode({ type: EVENT_PACKET, data, nsp });
}

/** The server's `maxHttpBufferSize`. Its `handshake` event may be over before `createClient` runs. */
export function maxPayloadOf(socket: Socket): number {
  const { engine } = (socket as unknown as Internals).io;
  return engine?._maxPayload ?? engine?.maxPayload ?? 1e6;
}

/** The most that a packet's type, namespace and event name add to its frames. */
export function envelopeBytesOf(socket: Socket): number {
  return 3 * (socket as unknown as Internals).nsp.length + 16;
}

/** How many attachments the parser takes. The server's parser is taken to be the same. */
export function maxAttachmentsOf(socket: Socket): number {
  return (socket as unknown as Internals).io.decoder?.opts?.maxAttachments ?? Infinity;
}
