import type { Server } from 'socket.io';
import { type ControllerSocket, driver } from 'socket.io-namespace-controller';
import { echo, listen } from '../server/application';
import { type Ack, echoNames, type Message, NAMESPACE, type Plan } from '../workload';

export async function serve(plan: Plan): Promise<Server> {
  const io = await listen();
  const echoes = echoNames(plan).map(
    (name) => [name, (message: Message, ack: Ack) => ack(echo(message))] as const,
  );
  driver(io)(NAMESPACE, {
    methods: {
      ...Object.fromEntries(echoes),
      touch(this: ControllerSocket, message: Message, ack: Ack) {
        this.emitters.touched!(message);
        this.methods.echo0!(message, ack);
      },
    },
    emitters: {
      touched(this: ControllerSocket, message: Message) {
        this.emit('touched', message);
      },
    },
  });
  return io;
}
