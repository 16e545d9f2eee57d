import 'reflect-metadata';
import { container, injectable } from 'tsyringe';
import { Container, Service } from 'typedi';
import { emittersOf } from 'socket.io-driver';
import {
  ConnectedSocket,
  CurrentUser,
  EmitOnSuccess,
  EventName,
  fromClass,
  MessageBody,
  Middleware,
  Nsp,
  OnAnyOutgoing,
  OnConnect,
  OnMessage,
  OnNamespaceCreated,
  OnServerEvent,
  SocketController,
  SocketId,
  SocketIO,
  UseBefore,
  useContainer,
  UseOnError,
  useSocketServer,
} from 'socket.io-driver/decorators';
import { roundTrip, startServer } from '../support/loopback';
import { failure } from '../support/serve';
import { connectTo, inbox, serveClasses } from './serve-classes';

const any = (value): any => value;

test.each<[string, () => unknown]>([
  ['"event" must be a string', () => OnMessage(any(undefined))],
  ['reserves that name', () => OnMessage('connect')],
  ['starts with "_"', () => OnMessage('_save')],
  ['"options.onse" is not a known key', () => OnMessage('go', any({ onse: true }))],
  ['switch validation on', () => OnMessage('go', any({ validate: true }))],
  ['"type" must be a class', () => MessageBody(0, undefined)],
  ['"middleware[0]" must be a function', () => UseBefore(any(undefined))],
  ['"to.room" must be a string', () => EmitOnSuccess('x', { to: { room: any(undefined) } })],
  [
    'stands twice',
    () => {
      @UseOnError(any(Ping))
      @UseOnError(any(Ping))
      class A {}
      return A;
    },
  ],
  [
    'emittersOf() has none',
    () => {
      class A {
        @EmitOnSuccess('y') go() {}
      }
      return emittersOf(fromClass(A), any({ emit() {} })).go();
    },
  ],
  ['not a pattern', () => Nsp('/t/:id')],
  ['get() or resolve()', () => useContainer(any({}))],
  ['a class or an instance', () => fromClass(any(undefined))],
  ['Empty is no controller', () => fromClass(class Empty {})],
  [
    'not on a static member',
    () => {
      class A {
        @OnMessage('go') static go() {}
      }
      return A;
    },
  ],
  [
    'has two decorators',
    () => {
      class A {
        go(@SocketId() @EventName() _it: any) {}
      }
      return A;
    },
  ],
  [
    'A.go has decorators that would never run',
    () => {
      class A {
        go(@SocketId() _id: string) {}
      }
      return fromClass(A);
    },
  ],
  [
    'needs the currentUser option',
    () => {
      class A {
        @OnConnect() go(@CurrentUser() _it: any) {}
      }
      return fromClass(A);
    },
  ],
  [
    '@SocketId needs the socket',
    () => {
      class A {
        @OnNamespaceCreated() go(@SocketId() _it: any) {}
      }
      return fromClass(A);
    },
  ],
  [
    'runs without a socket',
    () => {
      class A {
        @OnServerEvent('x') @EmitOnSuccess('y') go() {}
      }
      return fromClass(A);
    },
  ],
  [
    'would hear itself',
    () => {
      class A {
        @OnAnyOutgoing() @EmitOnSuccess('y') go() {}
      }
      return fromClass(A);
    },
  ],
  ['it has no use() method', () => fromClass(Ping, { useBefore: any(class {}) })],
  [
    'There is no next()',
    () =>
      fromClass(Ping, {
        useBefore: class {
          use(_socket, _packet, _next) {}
        },
      }),
  ],
  [
    'put @SocketIO on a property',
    () => {
      class A {
        constructor(@SocketIO() _io: any) {}
      }
      return fromClass(A, { container });
    },
  ],
  ['The container could not make Ping', () => fromClass(Ping, { container: Container })],
  ['The container gave undefined for Ping', () => fromClass(Ping, { container: new Map() })],
])('a mistake says: %s', (message, mistake) => {
  expect(mistake).toThrow(message);
});

class Ping {
  @OnMessage('ping') ping() {
    return 'pong';
  }
}

test.each([
  ['"options.dataValidationEnabled" is not a known key', { dataValidationEnabled: true }],
  ['matches no module', { controllers: [Ping, `${__dirname}/fixtures/nowhere/*.ts`] }],
  ['exports a @SocketController class', { controllers: [Ping, `${__dirname}/serve-classes.ts`] }],
  ['"options.limits.depth" must be', { limits: { depth: 0 } }],
])('useSocketServer says %s, and serves nothing', async (message, options) => {
  const { io, connect } = await startServer();
  expect(() => useSocketServer(io, any({ controllers: [Ping], ...options }))).toThrow(message);
  useSocketServer(io, { controllers: [Ping] });
  expect(await (await connect()).emitWithAck('ping')).toBe('pong');
});

test('a glob may name a directory, leave files out, and repeat another', async () => {
  const folder = `${__dirname}/fixtures/controllers`;
  const { socket } = await connectTo([folder, `${folder}/*.ts`, `!${folder}/nested/**`]);
  expect(await socket.emitWithAck('tea')).toBe('green');
  expect(await socket.emitWithAck('coffee')).toEqual(failure('NOT_FOUND'));
});

test("a server gets none of another's controllers or middleware", async () => {
  @SocketController('/staff')
  class Staff {}
  @Middleware()
  class Closed {
    use(_socket, next) {
      next(new Error('Closed'));
    }
  }
  await serveClasses([Staff], { middlewares: [Closed] });
  const { io, connect } = await startServer();
  useSocketServer(io);
  await expect(connect('/staff')).rejects.toThrow('Invalid namespace');
  expect((await connect()).connected).toBe(true);
});

test("a container's singleton emits on one open server at a time", async () => {
  @Service()
  class News {
    @EmitOnSuccess('flash', { to: 'all' }) flash() {
      return 1;
    }
  }
  const first = await serveClasses([News], { container: Container });
  await expect(serveClasses([News], { container: Container })).rejects.toThrow(
    'already serves another server',
  );
  await serveClasses([News], { container: Container.of('another') });
  await first.io.close();
  const { socket } = await connectTo([News], { container: Container });
  const seen = inbox(socket);
  Container.get(News).flash();
  await roundTrip(socket);
  expect(seen).toEqual([['flash', 1]]);
});

test('tsyringe injects into controllers and @Middleware classes', async () => {
  @injectable()
  class Clock {
    now = 12;
  }
  @injectable()
  class Stamp {
    constructor(private clock: Clock) {}
    use(socket, next) {
      socket.data.since = this.clock.now;
      next();
    }
  }
  @injectable()
  class Time {
    constructor(private clock: Clock) {}
    @OnMessage('time') time(@ConnectedSocket() socket: any) {
      return [socket.data.since, this.clock.now];
    }
  }
  useContainer(container);
  expect(
    await (await connectTo([Time], { middlewares: [Stamp] })).socket.emitWithAck('time'),
  ).toEqual([12, 12]);
});
