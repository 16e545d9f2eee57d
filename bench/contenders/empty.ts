import type { Server } from 'socket.io';
import { listen } from '../server/application';
import { NAMESPACE } from '../workload';

export async function serve(): Promise<Server> {
  const io = await listen();
  io.of(NAMESPACE);
  return io;
}
