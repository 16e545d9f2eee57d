import 'reflect-metadata';
import {
  ConnectedSocket,
  MessageAck,
  MessageBody,
  OnMessage,
  SocketController,
  SocketControllers,
} from 'socket-controllers';
import type { Server, Socket } from 'socket.io';
import { Container, Service } from 'typedi';
import { echo, listen } from '../server/application';
import { repeatMethod } from '../server/repeat-method';
import { type Ack, echoNames, type Message, NAMESPACE, type Plan } from '../workload';

@SocketController(NAMESPACE)
@Service()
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
    method: (name) => OnMessage(name) as MethodDecorator,
    parameters: () => [MessageBody(), MessageAck()] as ParameterDecorator[],
  });
  const io = await listen();
  new SocketControllers({
    io,
    container: Container,
    controllers: [EchoController],
    // The manual's switch for bodies that are no class instances, as here.
    transformOption: { transform: false },
  });
  return io;
}
