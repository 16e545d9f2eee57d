import type { Packet } from '../socket-io/connection';
import {
  packetOfFrames,
  sendsPlainBinary,
  takesFrames,
  type WebSocketTransport,
} from '../socket-io/websocket';
import { joinFrames } from './frames';

/** The broadcasts that were joined last. The members of a room mostly get the same ones. */
let last: { packets: readonly Packet[]; joined: Packet[] } | undefined;

function areSameBroadcasts(these: readonly Packet[], those: readonly Packet[]): boolean {
  if (these.length !== those.length) return false;
  for (let index = 0; index < these.length; index++) {
    const frame = these[index]!.options?.wsPreEncodedFrame;
    if (!frame || frame !== those[index]!.options?.wsPreEncodedFrame) return false;
  }
  return true;
}

/** One packet that stands for all of these, if the transport can take that. */
function join(transport: WebSocketTransport, packets: Packet[]): Packet[] | undefined {
  if (!takesFrames(transport)) return undefined;
  if (last && areSameBroadcasts(packets, last.packets)) return last.joined;
  const frames = joinFrames(packets, sendsPlainBinary(transport));
  if (!frames) return undefined;
  const joined = [packetOfFrames(frames)];
  if (packets.every((packet) => packet.options?.wsPreEncodedFrame)) last = { packets, joined };
  return joined;
}

/** Replaces a transport's `send`, which makes a system call for each packet. */
export function sendInOneWrite(this: WebSocketTransport, packets: Packet[]): void {
  const { send } = Object.getPrototypeOf(this) as WebSocketTransport;
  const joined = join(this, packets);
  if (joined) return send.call(this, joined);
  const tcp = this.socket._socket;
  tcp.cork();
  try {
    send.call(this, packets);
  } finally {
    tcp.uncork();
  }
}
