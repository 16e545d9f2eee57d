import { once } from 'node:events';
import { createServer, type Server as HttpServer } from 'node:http';
import { Server } from 'socket.io';
import { driver } from 'socket.io-driver';
import { feed, presence, wake } from 'socket.io-driver/realtime';
import { counts } from '../server/application';
import { countingAdapter } from '../server/counting-adapter';
import { type Message, NAMESPACE, NODE_PATHS } from '../workload';

/** Two nodes in one process, each under a path of its own. They share a database. */
export async function serve(): Promise<HttpServer> {
  const http = createServer();
  const adapter = countingAdapter();
  const rows: Message[] = [];

  for (const path of NODE_PATHS) {
    const io = new Server(http, { path, adapter, cleanupEmptyChildNamespaces: true });
    const setupController = driver(io);
    setupController('/rooms/:room', { extends: [presence()] });
    setupController(NAMESPACE, {
      methods: {
        messages: feed({
          async read({ after = -1 }: { after?: number }) {
            counts.reads++;
            return rows.filter(({ id }) => id > after);
          },
          cursor: ({ id }) => id,
          // Only the reads that a write causes are counted.
          pollInterval: 600_000,
        }),
        write(message: Message): Message {
          rows.push(message);
          wake(this.nsp, 'messages');
          return message;
        },
      },
    });
  }
  await once(http.listen(0, '127.0.0.1'), 'listening');
  return http;
}
