// WebSocket frames as a server sends them: final, unmasked and uncompressed (RFC 6455, section 5.2).
import type { Packet } from '../socket-io/connection';

const [TEXT, BINARY] = [0x81, 0x82];
/** Engine.IO's type of a message, "4", which stands before its text. */
const MESSAGE = 0x34;
const LONGEST_IN_ONE_BYTE = 125;
const LENGTH_FOLLOWS = 126;

/** Beyond this, a copy for each connection costs more than it saves. A length then fits two bytes. */
export const MAX_JOINED_BYTES = 0xffff;

const headerBytes = (payload: number): number => (payload > LONGEST_IN_ONE_BYTE ? 4 : 2);

/** The size of a packet's frame, or `Infinity` for a packet that is left to Engine.IO. */
function frameBytes({ type, data, options }: Packet, plainBinary: boolean): number {
  if (type !== 'message') return Infinity;
  const encoded = options?.wsPreEncodedFrame;
  if (encoded) return encoded.reduce((sum, part) => sum + part.length, 0);
  let payload = Infinity;
  if (typeof data === 'string') {
    if (data.length < MAX_JOINED_BYTES) payload = 1 + Buffer.byteLength(data);
  } else if (plainBinary && data instanceof Uint8Array) payload = data.length;
  return headerBytes(payload) + payload;
}

function writeHeader(target: Buffer, at: number, kind: number, payload: number): number {
  target[at] = kind;
  if (payload <= LONGEST_IN_ONE_BYTE) {
    target[at + 1] = payload;
    return at + 2;
  }
  target[at + 1] = LENGTH_FOLLOWS;
  return target.writeUInt16BE(payload, at + 2);
}

function writeBytes(target: Buffer, at: number, bytes: Uint8Array): number {
  target.set(bytes, at);
  return at + bytes.length;
}

/** Returns where the frame ends. */
function writeFrame(target: Buffer, at: number, { data, options }: Packet): number {
  const encoded = options?.wsPreEncodedFrame;
  if (encoded) return encoded.reduce((end, part) => writeBytes(target, end, part), at);
  if (typeof data !== 'string') {
    const bytes = data as Uint8Array;
    return writeBytes(target, writeHeader(target, at, BINARY, bytes.length), bytes);
  }
  const start = writeHeader(target, at, TEXT, 1 + Buffer.byteLength(data));
  target[start] = MESSAGE;
  return start + 1 + target.write(data, start + 1);
}

/** The packets' frames in one buffer, unless they are too large or not all plain messages. */
export function joinFrames(packets: readonly Packet[], plainBinary: boolean): Buffer | undefined {
  let size = 0;
  for (const packet of packets) {
    size += frameBytes(packet, plainBinary);
    if (size > MAX_JOINED_BYTES) return undefined;
  }
  const joined = Buffer.allocUnsafe(size);
  let at = 0;
  for (const packet of packets) at = writeFrame(joined, at, packet);
  return joined;
}
