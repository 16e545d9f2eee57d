// The processes of the /realtime system tests: a cluster's primary, which starts a worker when it
// is asked to. Each worker is a node with a port of its own.
import * as clusterAdapter from '@socket.io/cluster-adapter';
import cluster from 'node:cluster';
import { appendFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { driver } from 'socket.io-driver';
import { authenticated, feed, live, presence, wake } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { attachAdapter } from './adapters';

const { adapter, url, database, nodeTimeout } = JSON.parse(process.argv[2]!);

/** One line a row, so a row's number is its id. */
function rowsAfter(after: number) {
  const lines = readFileSync(database, 'utf8').split('\n').slice(0, -1);
  return lines.map((text, index) => ({ id: index + 1, text })).slice(after, after + 10);
}

const messages = (pollInterval: number) =>
  feed({ read: ({ after = 0 }) => rowsAfter(after), cursor: ({ id }) => id, pollInterval });

async function serve() {
  const http = createServer();
  const io = new Server(http, { cleanupEmptyChildNamespaces: true });
  await attachAdapter(io, adapter, url);
  const setup = driver(io, {
    onError: (error, { event }) => event === 'adapter' || console.error(event, error),
  });

  const signedIn = authenticated({
    verify: ({ id, life }) => ({ user: { id }, expiresAt: life && Date.now() + life }),
  });
  const online = presence({
    meta: () => ({ pid: process.pid }),
    input: z.record(z.string(), z.unknown()),
    rooms: (name) => name.startsWith('#'),
    nodeTimeout,
  });
  setup('/rooms/:id', {
    extends: [signedIn, online],
    methods: {
      woken: messages(2 ** 31 - 1),
      polled: messages(200),
      rows: live({ read: () => rowsAfter(0), pollInterval: 2 ** 31 - 1 }),
      polledRows: live({ read: () => rowsAfter(0), pollInterval: 200 }),
      async add(text: string) {
        appendFileSync(database, `${text}\n`);
        await wake(this.nsp, 'rows');
      },
      post(text: string) {
        appendFileSync(database, `${text}\n`);
        wake(this.nsp, 'woken');
      },
      join(room: string) {
        return this.join(room);
      },
      tell(id: string) {
        this.nsp.to(`user:${id}`).emit('told');
      },
    },
  });
  process.on('SIGTERM', () => void setup.close().then(() => process.exit(0)));
  http.listen({ port: 0, host: '127.0.0.1', exclusive: true }, () =>
    process.send!({ ready: { port: (http.address() as any).port, pid: process.pid } }),
  );
}

if (cluster.isPrimary) {
  if (adapter === 'cluster') clusterAdapter.setupPrimary();
  cluster.on('message', (_worker, { ready }) => ready && process.send!(ready));
  // The adapter's relay may write to a worker that has just been killed.
  process.on('message', () => cluster.fork().on('error', () => {}));
  process.on('disconnect', () => process.exit(1));
} else void serve();
