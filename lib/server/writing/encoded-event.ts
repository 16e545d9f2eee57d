import type { Namespace } from 'socket.io';
import type { Connection, Packet } from '../socket-io/connection';
import { encodePacketOfEvent } from '../socket-io/socket';
import { joinFrames } from './frames';

/** An event that is ready for any number of connections, as an adapter makes it of a broadcast. */
export interface EncodedEvent {
  messages: (string | Buffer)[];
  options: Packet['options'] & { compress: boolean };
}

export function encodeEvent(namespace: Namespace, data: unknown[]): EncodedEvent {
  const messages = encodePacketOfEvent(namespace, data);
  const [first] = messages;
  const isText = messages.length === 1 && typeof first === 'string';
  const frame = isText && joinFrames([{ type: 'message', data: first }], false);
  return { messages, options: { compress: true, ...(frame && { wsPreEncodedFrame: [frame] }) } };
}

export function writeEncoded(connection: Connection, { messages, options }: EncodedEvent): void {
  for (const message of messages) connection.write(message, options);
}
