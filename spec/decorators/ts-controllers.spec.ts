import 'reflect-metadata';
import { Container, Service } from 'typedi';
import { io as connectClient } from 'socket.io-client';
import {
  ConnectedSocket,
  createSocketServer,
  EmitOnFail,
  EmitOnSuccess,
  MessageBody,
  Middleware,
  type MiddlewareInterface,
  Nsp,
  NspParam,
  NspParams,
  OnConnect,
  OnDisconnect,
  OnMessage,
  OnPacket,
  SkipEmitOnEmptyResult,
  SocketController,
  SocketId,
  SocketIO,
  SocketQueryParam,
  SocketRequest,
  SocketRooms,
  useContainer,
  useSocketServer,
} from 'socket.io-driver/decorators';
import { afterTest, deferred, startServer } from '../support/loopback';
import { failure } from '../support/serve';
import { connectTo, fail, inbox, serveClasses } from './serve-classes';

// One test for each row of this library's table in docs/migrating.md, under the row's name.

@SocketController()
class Ping {
  @OnMessage('ping') ping() {
    return 'pong';
  }
}

/** What a parameter decorator injects, as its controller sees it. */
async function injected(decorator, namespace: any = '/', joined = namespace) {
  let value;
  @SocketController(namespace)
  class Probe {
    @OnMessage('probe') probe(@decorator it: any) {
      value = it;
    }
  }
  const server = await serveClasses([Probe]);
  const socket = await server.client({ query: { locale: 'fi' } }).connect(joined);
  await socket.emitWithAck('probe', 'first', 'second');
  return { value, io: server.io, peer: server.io.of(joined).sockets.get(socket.id)! };
}

test('createSocketServer', async () => {
  const io = createSocketServer(0, {
    controllers: [Ping],
    middlewares: [],
    server: { path: '/live' },
  });
  afterTest(() => io.close());
  const { port } = io.httpServer.address() as any;
  const socket = connectClient(`http://127.0.0.1:${port}`, {
    path: '/live',
    transports: ['websocket'],
  });
  afterTest(() => socket.disconnect());
  expect(await socket.emitWithAck('ping')).toBe('pong');
});

test('useSocketServer', async () => {
  @SocketController('/unlisted')
  class Unlisted {
    @OnMessage('who') who(@ConnectedSocket() socket: any) {
      return [this.constructor.name, socket.data.by];
    }
  }
  @Middleware()
  class Stamp {
    use(socket, next) {
      socket.data.by = this.constructor.name;
      next();
    }
  }
  const { io, connect } = await startServer();
  expect(useSocketServer(io)).toBe(io);
  expect(await (await connect('/unlisted')).emitWithAck('who')).toEqual([
    Unlisted.name,
    Stamp.name,
  ]);
});

test('useContainer', async () => {
  @Service()
  class Stock {
    count = 3;
  }
  @Service()
  @SocketController()
  class Shop {
    constructor(private stock: Stock) {}
    @OnMessage('count') count() {
      return this.stock.count;
    }
  }
  useContainer(Container);
  const { socket } = await connectTo([Shop]);
  Container.get(Stock).count++;
  expect(await socket.emitWithAck('count')).toBe(4);
});

test('controllers', async () => {
  const { socket } = await connectTo([Ping, `${__dirname}/fixtures/controllers/**/*.ts`]);
  const answers = ['ping', 'tea', 'coffee'].map((event) => socket.emitWithAck(event));
  expect(await Promise.all(answers)).toEqual(['pong', 'green', 'black']);
});

test('middlewares', async () => {
  const middlewares = [`${__dirname}/fixtures/middlewares/*.ts`];
  const { connect } = await serveClasses([Ping], { middlewares });
  await expect(connect()).rejects.toThrow('No ticket');
  expect(await (await connect('/', { auth: { ticket: 1 } })).emitWithAck('ping')).toBe('pong');
});

test('useConstructorUtils', async () => {
  class Square {
    side = 0;
    area() {
      return this.side ** 2;
    }
  }
  class Areas {
    @OnMessage('area') area(@MessageBody() square: Square) {
      return square.area?.() ?? 'plain';
    }
  }
  const on = await connectTo([Areas]);
  const off = await connectTo([Areas], { useConstructorUtils: false });
  expect(await on.socket.emitWithAck('area', { side: 3 })).toBe(9);
  expect(await off.socket.emitWithAck('area', { side: 3 })).toBe('plain');
});

test('@SocketController', async () => {
  for (const [namespace, joined] of [
    ['shop', '/shop'],
    ['/shop/:id', '/shop/1'],
    [/^\/s\d$/, '/s1'],
  ]) {
    expect((await injected(Nsp(), namespace, joined)).value.name).toBe(joined);
  }
});

test('@OnMessage', async () => {
  const { socket } = await connectTo([Ping]);
  expect(await socket.emitWithAck('ping')).toBe('pong');
  expect(await socket.emitWithAck('constructor')).toEqual(failure('NOT_FOUND'));
});

test('@OnConnect', async () => {
  const ready = deferred();
  class Slow {
    state = 'new';
    @OnConnect() async enter() {
      this.state = await ready.promise;
    }
    @OnMessage('state') read() {
      return this.state;
    }
  }
  const { socket, io } = await connectTo([Slow]);
  io.sockets.sockets.get(socket.id)!.onAny(() => setImmediate(ready.resolve, 'ready'));
  expect(await socket.emitWithAck('state')).toBe('ready');
});

test('@OnDisconnect', async () => {
  const left = deferred();
  class Door {
    @OnDisconnect() leave(@SocketId() id: string, @MessageBody() why: string) {
      left.resolve([id, why]);
    }
  }
  const { socket } = await connectTo([Door]);
  const { id } = socket;
  socket.disconnect();
  expect(await left.promise).toEqual([id, 'client namespace disconnect']);
});

test('@OnPacket', async () => {
  const beat = deferred();
  class Pulse {
    @OnPacket() packet(@MessageBody() packet: any, @SocketId() id: string) {
      if (packet.type === 'pong') beat.resolve(id);
    }
  }
  const { io, connect } = await startServer({ pingInterval: 20 });
  useSocketServer(io, { controllers: [Pulse], middlewares: [] });
  const socket = await connect();
  expect(await beat.promise).toBe(socket.id);
});

test('@ConnectedSocket', async () => {
  const { value, peer } = await injected(ConnectedSocket());
  expect(value === peer).toBe(true);
});

test('@SocketIO', async () => {
  const { value, io } = await injected(SocketIO());
  expect(value === io).toBe(true);
});

test('@MessageBody', async () => {
  expect((await injected(MessageBody())).value).toBe('first');
  expect((await injected(MessageBody(2))).value).toBeUndefined();
});

test('@SocketQueryParam', async () => {
  expect((await injected(SocketQueryParam('locale'))).value).toBe('fi');
});

test('@SocketId', async () => {
  const { value, peer } = await injected(SocketId());
  expect(value).toBe(peer.id);
});

test('@SocketRequest', async () => {
  expect((await injected(SocketRequest())).value.url).toContain('locale=fi');
});

test('@SocketRooms', async () => {
  const { value, peer } = await injected(SocketRooms());
  expect([...value]).toEqual([peer.id]);
});

test('@NspParams', async () => {
  const { value } = await injected(NspParams(), '/:team/:board', '/red/7');
  expect(value).toEqual({ team: 'red', board: '7' });
});

test('@NspParam', async () => {
  expect((await injected(NspParam('id'), '/b/:id', '/b/7')).value).toBe('7');
  expect((await injected(NspParam('id'), /^\/b(?<id>\d)$/, '/b8')).value).toBe('8');
});

test('@Middleware', async () => {
  @Middleware()
  class Closed {
    use(_socket, next) {
      next(Object.assign(new Error('Back at noon'), { data: { hour: 12 } }));
    }
  }
  @SocketController('/b/:id')
  class Board {}
  const { connect, errors } = await serveClasses([Ping, Board], { middlewares: [Closed] });
  for (const namespace of ['/', '/b/1']) {
    await expect(connect(namespace)).rejects.toMatchObject({
      message: 'Back at noon',
      data: { code: 'UNAUTHORIZED', details: { hour: 12 } },
    });
  }
  expect(errors).toEqual([]);
});

test('MiddlewareInterface', async () => {
  const order: string[] = [];
  class Late implements MiddlewareInterface {
    use(_socket: any, next: (error?: any) => any) {
      setImmediate(() => (order.push('late'), next()));
    }
  }
  class Prompt implements MiddlewareInterface {
    use(_socket: any, next: () => void) {
      order.push('prompt');
      next();
    }
  }
  await connectTo([Ping], { middlewares: [Late, Prompt] });
  expect(order).toEqual(['late', 'prompt']);
});

async function heard(controller, ...bodies) {
  const { socket } = await connectTo([controller]);
  const seen = inbox(socket);
  for (const body of bodies) await socket.emitWithAck('go', ...body);
  return seen;
}

test('@EmitOnSuccess', async () => {
  class Echo {
    @OnMessage('go') @EmitOnSuccess('done') async go(@MessageBody() it: any) {
      return it === 'no' ? fail() : it;
    }
  }
  expect(await heard(Echo, [{ id: 1 }], [], ['no'])).toEqual([['done', { id: 1 }], ['done']]);
});

test('@EmitOnFail', async () => {
  class Booking {
    @OnMessage('go') @EmitOnFail('failed') go(@MessageBody() how: string) {
      if (how === 'throw') fail('Sold out');
      if (how === 'reject') return Promise.reject(new Error('Too late'));
    }
  }
  expect(await heard(Booking, ['throw'], ['reject'], ['ok'])).toEqual([
    ['failed', 'Sold out'],
    ['failed', 'Too late'],
  ]);
});

test('@SkipEmitOnEmptyResult', async () => {
  class Echo {
    @OnMessage('go')
    @EmitOnSuccess('done')
    @EmitOnFail('failed')
    @SkipEmitOnEmptyResult()
    go(@MessageBody() it: any) {
      return it === 'no' ? Promise.reject(null) : it;
    }
  }
  expect(await heard(Echo, [], [null], ['no'], [0], [[]])).toEqual([
    ['done', 0],
    ['done', []],
  ]);
});
