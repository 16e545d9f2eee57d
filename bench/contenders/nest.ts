import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  ConnectedSocket,
  MessageBody,
  SubscribeMessage,
  WebSocketGateway,
  WebSocketServer,
} from '@nestjs/websockets';
import type { Namespace, Server, Socket } from 'socket.io';
import { echo } from '../server/application';
import { repeatMethod } from '../server/repeat-method';
import { echoNames, type Message, NAMESPACE, type Plan } from '../workload';

@WebSocketGateway({ namespace: NAMESPACE })
class EchoGateway {
  @WebSocketServer()
  namespace!: Namespace;

  @SubscribeMessage('echo0')
  echo0(@MessageBody() message: Message): Message {
    return echo(message);
  }

  @SubscribeMessage('touch')
  touch(@ConnectedSocket() socket: Socket, @MessageBody() message: Message): Message {
    socket.emit('touched', message);
    return echo(message);
  }
}

@Module({ providers: [EchoGateway] })
class EchoModule {}

export async function serve(plan: Plan): Promise<Server> {
  repeatMethod(EchoGateway, {
    names: echoNames(plan),
    body: () => (message: Message) => echo(message),
    method: (name) => SubscribeMessage(name),
    parameters: () => [MessageBody()],
  });
  const app = await NestFactory.create(EchoModule, { logger: ['error', 'warn'] });
  await app.listen(0, '127.0.0.1');
  return app.get(EchoGateway).namespace.server;
}
