// A strict program that uses each typed name of socket-controllers. It is compiled, and never run.
/* eslint-disable @typescript-eslint/no-unsafe-function-type -- its typings use `Function` */
import type { ClassTransformOptions } from 'class-transformer';
import type { Server, Socket } from 'socket.io';
import { Container, type ContainerInstance } from 'typedi';
import * as d from 'socket-controllers';

class Order {}
class Refusal extends Error {
  constructor(readonly status: number) {
    super();
  }
}
abstract class Outage extends Error {}
const transformOptions: ClassTransformOptions = { groups: ['staff'] };

@d.Middleware({ priority: 1, namespace: ['/bar', /^\/table/] })
class Entrance implements d.MiddlewareInterface {
  use(socket: Socket, next: (error?: unknown) => Promise<void>) {
    return next(socket.data.error);
  }
}
const inferred: d.MiddlewareInterface = { use: (socket, next) => next(socket.id) ?? false };

const audit: d.InterceptorInterface = {
  use(context, next) {
    context.ack?.(context.nspParams?.id.length, context.messageArgs?.[0].dish);
    context.socketIo.to(context.socket.id).emit(context.eventName ?? 'none');
    return context.eventType === d.SocketEventType.MESSAGE ? next().total : next();
  },
};

@d.SocketController(/^\/table/)
class Table {
  @d.OnConnect()
  sit(@d.ConnectedSocket() _socket: Socket, @d.SocketIO() _io: Server, @d.SocketId() _id: string) {}

  @d.OnDisconnecting()
  rise(@d.SocketRooms() _rooms: Set<string>, @d.SocketRequest() _request: unknown) {}

  @d.OnDisconnect()
  leave(@d.NspParams() _all: object, @d.NspParam('id') _id: string) {}

  @d.OnMessage('order')
  @d.EmitOnSuccess('ordered', { transform: true, transformOptions })
  @d.EmitOnFail('refused', { errorType: Refusal, transform: false })
  @d.EmitOnFail('outage', { errorType: Outage })
  @d.EmitOnFail('failed', { errorType: undefined })
  @d.SkipEmitOnEmptyResult()
  async order(
    @d.MessageBody({ index: 1, transformOptions }) _order: Order,
    @d.SocketQueryParam('waiter') _waiter: string,
    @d.MessageAck() _ack: Function,
  ) {}
}

// A program's own decorators, made of these.
export function Command(name: string, errorType: unknown): MethodDecorator {
  return (target, key, descriptor) => {
    d.OnMessage(name)(target, key);
    d.EmitOnFail('failed', { errorType })(target, key, descriptor);
    d.EmitOnSuccess('done')(target, key);
    d.SkipEmitOnEmptyResult()(target, key);
  };
}
export const Body = () => (target: object, key: string, index: number) =>
  d.MessageBody()(target, key, index);
export const Served = (name?: string) => (type: Function) => d.SocketController(name)(type);
export const Everywhere = () => (type: Function) => d.Middleware()(type);

export function start(io: Server<{ order: () => void }>, controllers: Function[] | string[]) {
  const transformOption: d.TransformOptions = { parameterTransformOptions: transformOptions };
  const options: d.SocketControllersOptions = {
    io,
    controllers,
    transformOption,
    middlewares: [Entrance],
    container: Container,
    scopedContainerGetter: ({ socket }: d.SocketEventContext) => Container.of(socket.id),
    scopedContainerDisposer: (scoped) => void (scoped as ContainerInstance).reset(),
  };
  const app = new d.SocketControllers(options);
  new d.SocketControllers({
    port: 3000,
    container: { get: (type: any) => new type() },
    scopedContainerDisposer: (scoped) => void scoped.get(Table).order,
  });

  const given: Table[] = [
    options.container.get(Table),
    options.scopedContainerGetter!({} as d.SocketEventContext).get(Table),
    app.container.get(Table),
    app.container.get<Table>(Table as Function),
  ];
  const groups: (string[] | undefined)[] = [
    app.transformOptions.resultTransformOptions?.groups,
    transformOption.parameterTransformOptions?.groups,
  ];
  const names = [...app.controllers, ...app.middlewares].map(
    ({ target, metadata }) => `${target.name} ${metadata.namespace}`,
  );
  return [app.io.engine, options.controllers?.length, given, groups, names, audit, inferred];
}
