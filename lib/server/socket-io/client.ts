import type { EventEmitter } from 'node:events';
import type { Socket } from 'socket.io';

interface Packet {
  type: number;
  nsp: string;
}

interface ClientInternals {
  conn: Socket['conn'];
  nsps: Map<string, Socket>;
  decoder?: Pick<EventEmitter, 'on' | 'removeListener'>;
  ondecoded?(packet: Packet): void;
  onerror(error: unknown): void;
}

const CONNECT_PACKET = 0;

function receiveInOrder(this: ClientInternals, packet: Packet): void {
  const { ondecoded } = Object.getPrototypeOf(this) as Required<ClientInternals>;
  if (packet.type !== CONNECT_PACKET || !this.nsps.has(packet.nsp)) {
    return ondecoded.call(this, packet);
  }
  process.nextTick(() => {
    try {
      if (this.conn.readyState === 'open') ondecoded.call(this, packet);
    } catch (error) {
      // As Socket.IO does when the application's `io.of(matcher)` throws.
      this.onerror(error);
    }
  });
}

/**
 * Socket.IO takes a request to connect at once, and a goodbye a tick later. So it would answer
 * `socket.disconnect().connect()` by closing the connection, with the client's other namespaces.
 */
export function keepConnectsInOrder(socket: Socket): void {
  const client = socket.client as unknown as ClientInternals;
  const { decoder, ondecoded } = client;
  // Any other listener is this one, or somebody else's, or of a version that works differently.
  if (ondecoded?.name !== 'bound ondecoded' || !decoder?.removeListener) return;
  decoder.removeListener('decoded', ondecoded);
  decoder.on('decoded', (client.ondecoded = receiveInOrder.bind(client)));
}
