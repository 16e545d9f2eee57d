import type { Server } from 'socket.io';
import { type Connection, tcpSocketOf } from '../socket-io/connection';

const corkedEngines = new WeakSet<object>();

/**
 * Engine.IO writes each queued packet to a WebSocket with a system call of its own. It announces
 * that loop with `flush` and `drain` in one synchronous run, so corking between them adds no delay.
 */
export function corkWrites({ engine }: Server): void {
  if (corkedEngines.has(engine)) return;
  corkedEngines.add(engine);
  const corked = new Map<Connection, ReturnType<typeof tcpSocketOf>>();

  engine.on('flush', (connection: Connection, packets: unknown[]) => {
    if (packets.length < 2 || corked.has(connection)) return;
    const tcp = tcpSocketOf(connection);
    if (!tcp) return;
    corked.set(connection, tcp);
    tcp.cork();
  });
  engine.on('drain', (connection: Connection) => {
    if (!corked.size) return;
    const tcp = corked.get(connection);
    corked.delete(connection);
    tcp?.uncork();
  });
}
