import 'reflect-metadata';
import { createServer } from 'node:http';
import { container, singleton } from 'tsyringe';
import { io as connectClient } from 'socket.io-client';
import {
  CaughtError,
  ConnectedSocket,
  createSocketServer,
  EmitOnSuccess,
  EventName,
  MessageArgs,
  MessageBody,
  Nsp,
  OnAnyOutgoing,
  OnConnect,
  OnDisconnect,
  OnMessage,
  OnNamespaceCreated,
  SocketController,
  SocketId,
  SocketIO,
  SocketSession,
  UseAfter,
  UseBefore,
  UseOnError,
} from 'socket.io-driver/decorators';
import { afterTest, collect, deferred, next, roundTrip } from '../support/loopback';
import { failure, INTERNAL } from '../support/serve';
import { connectTo, fail, serveClasses } from './serve-classes';

// One test for each row of this library's table in docs/migrating.md, under the row's name.

/** What a sender, another client, and a client of another namespace receive. */
async function audience(options?) {
  class Say {
    @OnMessage('say') @EmitOnSuccess('said', options) async say(@MessageBody() text: string) {
      return text;
    }
  }
  @SocketController('/else')
  class Elsewhere {}
  const { connect } = await serveClasses([Say, Elsewhere]);
  const sockets = [await connect(), await connect(), await connect('/else')];
  const seen = sockets.map((socket) => collect(socket, 'said'));
  await sockets[0].emitWithAck('say', 'hi');
  await Promise.all(sockets.map(roundTrip));
  return seen;
}

test('socketIO', async () => {
  class Ping {
    @OnMessage('ping') ping() {
      return 'pong';
    }
  }
  const http = createServer();
  const io = createSocketServer(http, { controllers: [Ping], server: { path: '/live' } });
  await new Promise<void>((resolve) => http.listen(0, '127.0.0.1', resolve));
  afterTest(() => io.close());
  const url = `http://127.0.0.1:${(http.address() as any).port}`;
  const socket = connectClient(url, { path: '/live', transports: ['websocket'] });
  afterTest(() => socket.disconnect());
  expect(await socket.emitWithAck('ping')).toBe('pong');
});

test('@SocketService', async () => {
  @singleton()
  @SocketController('/alerts')
  class Alerts {
    @Nsp() namespace: any;
    raise() {
      this.namespace.emit('alert', 'by hand');
    }
    @EmitOnSuccess('alert', { to: 'all' }) announce(text: string) {
      return text;
    }
  }
  @singleton()
  class Monitor {
    constructor(readonly alerts: Alerts) {}
  }
  const socket = await (await serveClasses([Alerts], { container })).connect('/alerts');
  const seen = collect(socket, 'alert');
  container.resolve(Monitor).alerts.raise();
  container.resolve(Monitor).alerts.announce('by decorator');
  await roundTrip(socket);
  expect(seen).toEqual(['by hand', 'by decorator']);
});

test('@IO', async () => {
  class Count {
    constructor(@SocketIO() private io: any) {}
    @OnMessage('count') count() {
      return this.io.engine.clientsCount;
    }
  }
  expect(await (await connectTo([Count])).socket.emitWithAck('count')).toBe(1);
});

test('@Nsp, @Namespace', async () => {
  @SocketController('/t/:id')
  class Table {
    @Nsp() tables: any;
    @Nsp('/lobby') lobby: any;
    @OnMessage('names') names(@Nsp() own: any, @Nsp('t/2') other: any) {
      return [own.name, other.name, this.lobby.name];
    }
  }
  const table = new Table();
  const socket = await (await serveClasses([table])).connect('/t/1');
  expect(await socket.emitWithAck('names')).toEqual(['/t/1', '/t/2', '/lobby']);
  table.tables.emit('closing', 'soon');
  expect(await next(socket, 'closing')).toBe('soon');
});

test('$onNamespaceInit', async () => {
  const names: string[] = [];
  class Base {
    @OnNamespaceCreated() open(@Nsp() namespace: any) {
      names.push(namespace.name);
    }
  }
  @SocketController('/t/:id')
  class Table extends Base {}
  const { connect } = await serveClasses([Base, Table]);
  expect(names).toEqual(['/']);
  for (const name of ['/t/1', '/t/1', '/t/2']) await connect(name);
  expect(names).toEqual(['/', '/t/1', '/t/2']);
});

test('$onConnection', async () => {
  class Hello {
    @OnConnect() @EmitOnSuccess('hello') enter(@SocketId() id: string) {
      return id;
    }
  }
  const socket = (await serveClasses([Hello])).open();
  expect(await next(socket, 'hello')).toBe(socket.id);
});

test('$onDisconnect', async () => {
  const left = deferred();
  class Bye {
    @OnConnect() enter(@SocketSession() session: SocketSession) {
      session.set('seat', 4);
    }
    @OnDisconnect() leave(@SocketSession() session: SocketSession) {
      left.resolve(session.get('seat'));
    }
  }
  (await connectTo([Bye])).socket.disconnect();
  expect(await left.promise).toBe(4);
});

test('@Input', async () => {
  class Ping {
    @OnMessage('ping') answer() {
      return 'pong';
    }
  }
  const { socket } = await connectTo([Ping]);
  expect(await socket.emitWithAck('ping')).toBe('pong');
  expect(await socket.emitWithAck('answer')).toEqual(failure('NOT_FOUND'));
});

test('@Args', async () => {
  class Both {
    @OnMessage('go') go(@MessageArgs() all: any[], @MessageBody(1) second: any) {
      return [all, second];
    }
  }
  expect(await (await connectTo([Both])).socket.emitWithAck('go', 1, 2)).toEqual([[1, 2], 2]);
});

test('@Socket', async () => {
  class Poke {
    @OnMessage('poke') poke(@ConnectedSocket() socket: any) {
      socket.emit('poked', 1);
    }
  }
  const { socket } = await connectTo([Poke]);
  expect(await next(socket.emit('poke'), 'poked')).toBe(1);
});

test('@SocketSession', async () => {
  class Count {
    @OnMessage('count') count(@SocketSession() session: SocketSession) {
      return session.set('n', (session.get('n') ?? 0) + 1).get('n');
    }
  }
  const { socket, connect } = await connectTo([Count]);
  await socket.emitWithAck('count');
  expect(await socket.emitWithAck('count')).toBe(2);
  expect(await (await connect()).emitWithAck('count')).toBe(1);
});

test('@Emit', async () => {
  expect(await audience()).toEqual([['hi'], [], []]);
});

test('@Broadcast', async () => {
  expect(await audience({ to: 'all' })).toEqual([['hi'], ['hi'], []]);
});

test('@BroadcastOthers', async () => {
  expect(await audience({ to: 'others' })).toEqual([[], ['hi'], []]);
});

test('@SocketMiddleware', async () => {
  class Trim {
    async use(@MessageArgs() args: string[]) {
      return args.map((it) => it.trim());
    }
  }
  class Join {
    use(@MessageArgs() args: string[]) {
      return [args.join('+')];
    }
  }
  class Echo {
    @OnMessage('go') @UseBefore(Trim, Join) go(@MessageBody() it: string) {
      return it;
    }
  }
  expect(await (await connectTo([Echo])).socket.emitWithAck('go', ' a', 'b ')).toBe('a+b');
});

test('@SocketUseBefore, @SocketUseAfter', async () => {
  const order: string[] = [];
  const step = (name: string) =>
    class {
      async use() {
        order.push(name);
      }
    };
  @UseBefore(step('class before'))
  @UseAfter(step('class after'))
  class Steps {
    @OnMessage('go')
    @EmitOnSuccess('done')
    @UseBefore(step('method before 1'))
    @UseBefore(step('method before 2'))
    @UseAfter(step('method after'))
    go() {
      order.push('method');
      return 1;
    }
    @OnAnyOutgoing() sent() {
      order.push('emit');
    }
  }
  const options = { useBefore: step('server before'), useAfter: step('server after') };
  expect(await (await connectTo([Steps], options)).socket.emitWithAck('go')).toBe(1);
  expect(order).toEqual([
    'server before',
    'class before',
    'method before 1',
    'method before 2',
    'method',
    'emit',
    'method after',
    'class after',
    'server after',
  ]);
});

test('@SocketMiddlewareError', async () => {
  const seen: string[] = [];
  const log = (name: string) =>
    class {
      async use() {
        seen.push(name);
      }
    };
  class Throws {
    use() {
      fail();
    }
  }
  @UseOnError(log('class'))
  class Broken {
    @OnMessage('own') @UseOnError(log('method')) own() {
      fail();
    }
    @OnMessage('before') @UseBefore(Throws) before() {}
    @OnMessage('after') @UseAfter(Throws) after() {}
  }
  const { socket, errors } = await connectTo([Broken], { useOnError: log('server') });
  for (const event of ['own', 'before', 'after'])
    expect(await socket.emitWithAck(event)).toEqual(INTERNAL);
  expect([seen, errors]).toEqual([['method', 'class', 'class'], []]);
});

test('@SocketErr, @SocketEventName', async () => {
  class Tell {
    use(@EventName() event: string, @CaughtError() error: Error, @ConnectedSocket() socket: any) {
      socket.emit('trouble', `${event}: ${error.message}`);
    }
  }
  class Broken {
    @OnMessage('go') @UseOnError(Tell) async go() {
      fail();
    }
  }
  const { socket } = await connectTo([Broken]);
  expect(await next(socket.emit('go'), 'trouble')).toBe('go: broken');
});
