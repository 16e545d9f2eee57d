import type { Server } from 'socket.io';
import { echo, listen } from '../server/application';
import { type Ack, echoNames, type Message, NAMESPACE, type Plan } from '../workload';

export async function serve(plan: Plan): Promise<Server> {
  const io = await listen();
  const methods = new Map(echoNames(plan).map((name) => [name, (it: Message) => echo(it)]));
  io.of(NAMESPACE).on('connection', (socket) =>
    socket.on('batch', (calls: [string, Message][], ack: Ack) =>
      ack(calls.map(([name, message]) => methods.get(name)!(message))),
    ),
  );
  return io;
}
