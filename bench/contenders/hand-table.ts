import type { Server } from 'socket.io';
import { listen, tableOf } from '../server/application';
import { type Ack, NAMESPACE, type Plan } from '../workload';
import type { Contender } from './list';

/** Three ways to tell of a write by hand. None of them is right after a reconnect. */
export async function serve(plan: Plan, name: Contender): Promise<Server> {
  const io = await listen();
  const { rows, write } = tableOf(plan);
  const subscribers = io.of('/table');
  subscribers.on('connection', (socket) => socket.on('rows', (ack: Ack) => ack(rows)));
  io.of(NAMESPACE).on('connection', (socket) =>
    socket.on('write', (ack: Ack) => {
      const place = write();
      if (name === 'hand-row') subscribers.emit('row', rows[place]);
      else if (name === 'hand-list') subscribers.emit('rows', rows);
      else subscribers.emit('changed');
      ack(null);
    }),
  );
  return io;
}
