import 'reflect-metadata';
import type { Server, Socket } from 'socket.io';
import { driver } from 'socket.io-driver';
import {
  ConnectedSocket,
  fromClass,
  MessageAck,
  MessageBody,
  OnMessage,
  SocketController,
} from 'socket.io-driver/decorators';
import { echo, listen } from '../server/application';
import { repeatMethod } from '../server/repeat-method';
import { type Ack, echoNames, type Message, NAMESPACE, type Plan } from '../workload';

@SocketController(NAMESPACE)
class EchoController {
  @OnMessage('echo0')
  echo0(@MessageBody() message: Message, @MessageAck() ack: Ack): void {
    ack(echo(message));
  }

  @OnMessage('touch')
  touch(
    @ConnectedSocket() socket: Socket,
    @MessageBody() message: Message,
    @MessageAck() ack: Ack,
  ): void {
    socket.emit('touched', message);
    ack(echo(message));
  }
}

export async function serve(plan: Plan): Promise<Server> {
  repeatMethod(EchoController, {
    names: echoNames(plan),
    body: () => (message: Message, ack: Ack) => ack(echo(message)),
    method: (name) => OnMessage(name),
    parameters: () => [MessageBody(), MessageAck()],
  });
  const io = await listen();
  driver(io)(NAMESPACE, fromClass(EchoController));
  return io;
}
