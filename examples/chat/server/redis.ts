import { createAdapter } from '@socket.io/redis-adapter';
import { createClient } from 'redis';
import type { Server } from 'socket.io';
import { redisReceipts } from 'socket.io-driver/redis';
import type { Services } from './controllers';

/** Joins this node to the others, and returns the receipts that they share. */
export async function joinNodes(io: Server, url: string): Promise<Services['receipts']> {
  let hasConnected = false;
  // A wrong address fails the start. Later, the client reconnects for as long as it takes.
  const reconnectStrategy = (_retries: number, cause: Error): number | Error =>
    hasConnected ? 500 : new Error(`Cannot reach REDIS_URL: ${cause.message}`);
  const publisher = createClient({ url, socket: { reconnectStrategy } });
  const subscriber = publisher.duplicate();
  for (const client of [publisher, subscriber]) {
    // The adapter adds a listener for each open namespace.
    client.setMaxListeners(0);
    client.on('error', (error: Error) => hasConnected && console.error(`Redis: ${error.message}`));
    await client.connect();
  }
  hasConnected = true;
  io.adapter(createAdapter(publisher, subscriber));
  return redisReceipts(publisher);
}
