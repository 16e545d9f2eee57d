// A process with no clients and no controllers: it writes a row, wakes the nodes, and ends.
import { appendFileSync } from 'node:fs';
import { Server } from 'socket.io';
import { wake } from 'socket.io-driver/realtime';
import { attachAdapter } from './adapters';

const { adapter, url, database } = JSON.parse(process.argv[2]!);

async function run() {
  const io = new Server();
  const cutOff = await attachAdapter(io, adapter, url);
  appendFileSync(database, 'from a job\n');
  const namespace = io.of('/rooms/live');
  await Promise.all([wake(namespace, 'rows'), wake(namespace, 'woken')]);
  if (adapter === 'postgres') process.exit(0);
  cutOff();
  // A turn in which a rejection that nobody handles would end it with an error.
  setImmediate(() => process.exit(0));
}

void run();
