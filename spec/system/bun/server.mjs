// Run by Bun, with the path of @socket.io/bun-engine, or "node:http" for Engine.IO on Bun's Node API.
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { driver } from '../../../lib/index.ts';

const tell = (message) => console.log(JSON.stringify(message));
process.on('uncaughtException', (error) => tell({ uncaught: error.stack }));
process.on('unhandledRejection', (error) => tell({ uncaught: error.stack }));

const io = new Server();
const setupController = driver(io, {
  limits: { unreadBytes: 2_000_000 },
  onError: (error) => tell({ reported: error.details?.limit ?? error.stack }),
});
let produced = 0;

setupController('/', {
  methods: {
    big: () => 'x'.repeat(200_000),
    count(last) {
      for (let n = 0; n < last; n++) setImmediate(() => io.emit('n', n));
      return true;
    },
    async *items(count) {
      for (produced = 0; produced < count; produced++) yield 'x'.repeat(200_000);
    },
    produced: () => produced,
    close() {
      setupController.close({ timeout: 200 }).then(() => tell({ closed: true }));
      return true;
    },
  },
  disconnected: () => tell({ left: true }),
});

if (process.argv[2] === 'node:http') {
  const http = createServer();
  io.attach(http);
  http.listen(0, '127.0.0.1', () => tell({ port: http.address().port }));
} else {
  const engine = new (await import(process.argv[2])).Server({ path: '/socket.io/' });
  io.bind(engine);
  tell({
    port: globalThis.Bun.serve({ hostname: '127.0.0.1', port: 0, ...engine.handler() }).port,
  });
}
