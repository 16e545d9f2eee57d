import 'reflect-metadata';
import {
  CurrentSocket,
  Data,
  SocketNamespace,
  SocketOn,
  useSocketIoDecorator,
} from '@admandev/socketio-decorator';
import type { Server, Socket } from 'socket.io';
import { echo, listen } from '../server/application';
import { repeatMethod } from '../server/repeat-method';
import { type Ack, echoNames, type Message, NAMESPACE, type Plan } from '../workload';

// It has no decorator for acknowledgements, so the callback is read as the second argument.
@SocketNamespace(NAMESPACE)
class EchoController {
  @SocketOn('echo0')
  echo0(@Data() message: Message, @Data(1) ack: Ack): void {
    ack(echo(message));
  }

  @SocketOn('touch')
  touch(@CurrentSocket() socket: Socket, @Data() message: Message, @Data(1) ack: Ack): void {
    socket.emit('touched', message);
    ack(echo(message));
  }
}

export async function serve(plan: Plan): Promise<Server> {
  repeatMethod(EchoController, {
    names: echoNames(plan),
    body: () => (message: Message, ack: Ack) => ack(echo(message)),
    method: (name) => SocketOn(name),
    parameters: () => [Data(), Data(1)],
  });
  const io = await listen();
  await useSocketIoDecorator({ ioserver: io, controllers: [EchoController] });
  return io;
}
