import 'reflect-metadata';
import { IsInt } from 'class-validator';
import { Container, Service } from 'typedi';
import { ControllerError } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import {
  CaughtError,
  ConnectedSocket,
  CurrentUser,
  Emission,
  EmitOnSuccess,
  EventName,
  findUserSocket,
  MessageArgs,
  MessageBody,
  OnAnyMessage,
  OnAnyOutgoing,
  OnConnect,
  OnMessage,
  OnServerEvent,
  SocketController,
  SocketId,
  SocketIO,
  UseBefore,
  useSocketServer,
} from 'socket.io-driver/decorators';
import { deferred, roundTrip, startServer } from '../support/loopback';
import { failure, INTERNAL } from '../support/serve';
import { connectTo, fail, inbox, serveClasses } from './serve-classes';

// One test for each row of this library's table in docs/migrating.md, under the row's name.

class Bid {
  @IsInt() amount!: number;
}

class Auction {
  @OnMessage('bid') bid(@MessageBody() bid: Bid) {
    return bid.amount;
  }
  @OnMessage('draft', { validate: false }) draft(@MessageBody() bid: Bid) {
    return bid.amount;
  }
}

const unchecked = { validate: false };
const byName = { currentUser: async (socket) => ({ name: socket.handshake.auth.name }) };

/** What a sender, a member of the room `vip` and a third client receive when the first sends `go`. */
async function audience(controller, act = (socket) => socket.emitWithAck('go')) {
  const { connect, io } = await serveClasses([controller]);
  const sockets = [await connect(), await connect(), await connect()];
  io.in(sockets[1].id).socketsJoin('vip');
  const seen = sockets.map(inbox);
  const answer = await act(sockets[0]);
  await Promise.all(sockets.map(roundTrip));
  return { answer, seen };
}

test('useSocketIoDecorator, ioserver', async () => {
  const { io, connect } = await startServer();
  useSocketServer(io, { controllers: [Auction], validate: true });
  expect(await (await connect()).emitWithAck('bid', { amount: 2 })).toBe(2);
});

test('controllers', async () => {
  const { socket } = await connectTo(
    [Auction, `${__dirname}/fixtures/controllers/*.ts`],
    unchecked,
  );
  expect(await socket.emitWithAck('bid', { amount: 2 })).toBe(2);
  expect(await socket.emitWithAck('tea')).toBe('green');
});

test('@ServerOn', async () => {
  const seen: string[] = [];
  class Watch {
    @OnServerEvent('connection') enter(@SocketId() id: string) {
      seen.push(id);
    }
    @OnServerEvent('new_namespace') open(@MessageBody() namespace: any) {
      seen.push(namespace.name);
    }
  }
  const { io, socket } = await connectTo([Watch]);
  io.of('/later');
  expect(seen).toEqual([socket.id, '/later']);
});

test('@SocketOn', async () => {
  const left = deferred();
  class Votes {
    count = 0;
    @OnMessage('up') @OnMessage('like') vote() {
      return ++this.count;
    }
    @OnMessage('disconnect') leave() {
      left.resolve(this.count);
    }
  }
  const { socket } = await connectTo([Votes]);
  expect([await socket.emitWithAck('up'), await socket.emitWithAck('like')]).toEqual([1, 2]);
  socket.disconnect();
  expect(await left.promise).toBe(2);
});

test('@SocketOnce', async () => {
  class Gift {
    @OnMessage('claim', { once: true }) claim() {
      return 'yours';
    }
  }
  const { socket, connect } = await connectTo([Gift]);
  expect(await socket.emitWithAck('claim')).toBe('yours');
  expect(await socket.emitWithAck('claim')).toEqual(failure('LIMIT_EXCEEDED', { limit: 'once' }));
  expect(await (await connect()).emitWithAck('claim')).toBe('yours');
});

test('@SocketOnAny', async () => {
  const seen: any[] = [];
  class Trace {
    @OnAnyMessage() trace(@EventName() event: string, @MessageArgs() args: any[]) {
      seen.push([event, args]);
    }
    @OnMessage('known') known() {
      return 1;
    }
  }
  const { socket } = await connectTo([Trace]);
  expect(await socket.emitWithAck('known', 'a')).toBe(1);
  expect(await socket.emitWithAck('unknown')).toEqual(failure('NOT_FOUND'));
  await createClient<any>(socket).methods.known('b');
  expect(seen).toEqual([
    ['known', ['a']],
    ['unknown', []],
    ['known', ['b']],
  ]);
});

test('@SocketOnAnyOutgoing', async () => {
  const seen: any[] = [];
  class Trace {
    @OnConnect() @EmitOnSuccess('hello') enter() {
      return 1;
    }
    @OnAnyOutgoing() trace(@EventName() event: string, @MessageBody() data: any) {
      seen.push([event, data]);
    }
  }
  const { io } = await connectTo([Trace]);
  io.emit('news', 2);
  expect(seen).toEqual([
    ['hello', 1],
    ['news', 2],
  ]);
});

test('@ServerEmitter', async () => {
  class News {
    @EmitOnSuccess('all', { to: 'all' })
    @EmitOnSuccess('few', { to: { room: 'vip' } })
    async flash(text: string) {
      return text;
    }
  }
  const news = new News();
  const { answer, seen } = await audience(news, () => news.flash('goal'));
  expect(answer).toBe('goal');
  expect(seen).toEqual([
    [['all', 'goal']],
    [
      ['all', 'goal'],
      ['few', 'goal'],
    ],
    [['all', 'goal']],
  ]);
});

test('@SocketEmitter', async () => {
  class Reply {
    @OnMessage('go') @EmitOnSuccess('done') go() {
      return false;
    }
  }
  expect((await audience(Reply)).seen).toEqual([[['done', false]], [], []]);
});

test('EmitterOption, to, message, data', async () => {
  class Deal {
    @OnMessage('go')
    @EmitOnSuccess('card')
    go() {
      return [
        new Emission({ data: 1 }),
        new Emission({ event: 'secret', to: { room: 'vip' }, data: 2 }),
      ];
    }
  }
  expect(await audience(Deal)).toEqual({
    answer: undefined,
    seen: [[['card', 1]], [['secret', 2]], []],
  });
});

test('disableEmit', async () => {
  class Quiet {
    @OnMessage('go') @EmitOnSuccess() none() {
      return [];
    }
    @OnMessage('go') @EmitOnSuccess() nothing() {}
  }
  expect(await audience(Quiet)).toEqual({ answer: [], seen: [[], [], []] });
});

test('@CurrentSocket', async () => {
  class Who {
    @OnMessage('who') who(@ConnectedSocket() socket: any) {
      return socket.id;
    }
  }
  const { socket } = await connectTo([Who]);
  expect(await socket.emitWithAck('who')).toBe(socket.id);
});

test('@Data', async () => {
  class Swap {
    @OnMessage('swap') swap(@MessageBody(1) b: string, @MessageBody(0) a: string) {
      return b + a;
    }
  }
  expect(await (await connectTo([Swap])).socket.emitWithAck('swap', 'a', 'b')).toBe('ba');
});

test('@EventName', async () => {
  class Name {
    @OnMessage('a') @OnMessage('b') name(@EventName() event: string) {
      return event;
    }
  }
  const { socket } = await connectTo([Name]);
  expect([await socket.emitWithAck('a'), await socket.emitWithAck('b')]).toEqual(['a', 'b']);
});

test('@CurrentUser, currentUserProvider', async () => {
  class Named {
    use(@CurrentUser() user: any) {
      return !!user.name;
    }
  }
  class Who {
    @OnMessage('who') @UseBefore(Named) who(@CurrentUser() user: any) {
      return user.name;
    }
  }
  const currentUser = jest.fn(byName.currentUser);
  const { connect } = await serveClasses([Who], { currentUser });
  expect(await (await connect('/', { auth: { name: 'a' } })).emitWithAck('who')).toBe('a');
  expect(await (await connect()).emitWithAck('who')).toEqual(failure('UNAUTHORIZED'));
  expect(currentUser).toHaveBeenCalledTimes(2);
});

test('@UseSocketMiddleware, ISocketMiddleware', async () => {
  class Even {
    use(@MessageBody() n: number) {
      return n % 2 === 0;
    }
  }
  class Small {
    use(@MessageBody() n: number) {
      if (n > 9) throw new ControllerError('BIG', 'Too big');
    }
  }
  @UseBefore(Even)
  class Numbers {
    @OnMessage('any') any() {
      return 'ok';
    }
    @OnMessage('small') @UseBefore(Small) small() {
      return 'ok';
    }
  }
  const { socket } = await connectTo([Numbers]);
  expect(await socket.emitWithAck('any', 1)).toEqual(failure('UNAUTHORIZED'));
  expect(await socket.emitWithAck('any', 10)).toBe('ok');
  expect(await socket.emitWithAck('small', 10)).toEqual(failure('BIG'));
});

test('serverMiddlewares, IServerMiddleware', async () => {
  class Closed {
    use(_socket, next) {
      next(new ControllerError('CLOSED', 'Closed'));
    }
  }
  const { connect } = await serveClasses([], { middlewares: [Closed] });
  await expect(connect()).rejects.toMatchObject({ data: { code: 'CLOSED' } });
});

test('socketMiddlewares', async () => {
  class Double {
    use(@MessageBody() bid: any) {
      return [{ amount: bid.amount * 2 }];
    }
  }
  const { socket } = await connectTo([Auction], { useBefore: [Double], validate: true });
  expect(await socket.emitWithAck('bid', { amount: 1.5 })).toBe(3);
});

test('errorMiddleware, IErrorMiddleware, handleError', async () => {
  const seen: any[] = [];
  class Log {
    use(@CaughtError() error: any, @EventName() event: string) {
      seen.push([event, error.message]);
    }
  }
  class Flaky {
    use(socket, next) {
      if (socket.handshake.auth.flaky) fail('database');
      next();
    }
  }
  class Broken {
    @OnMessage('go') go() {
      fail();
    }
  }
  const options = { useOnError: Log, middlewares: [Flaky], validate: true };
  const { socket, connect, errors } = await connectTo([Auction, Broken], options);
  expect(await socket.emitWithAck('go')).toEqual(INTERNAL);
  await socket.emitWithAck('bid', {});
  await expect(connect('/', { auth: { flaky: true } })).rejects.toThrow('Internal error');
  expect(seen).toEqual([
    ['go', 'broken'],
    ['bid', 'Invalid input'],
    ['guard', 'database'],
  ]);
  expect(errors).toEqual([]);
});

test('dataValidationEnabled', async () => {
  const { socket } = await connectTo([Auction], { validate: true });
  expect(await socket.emitWithAck('bid', { amount: 'all' })).toEqual(
    failure('INVALID_INPUT', [{ path: ['amount'], message: 'amount must be an integer number' }]),
  );
});

test('disableDataValidation', async () => {
  const seen: any[] = [];
  class Trace {
    @OnAnyMessage() all(@MessageBody() bid: Bid) {
      seen.push(['all', bid.amount]);
    }
    @OnAnyMessage({ validate: true }) valid(@MessageBody() bid: Bid) {
      seen.push(['valid', bid.amount]);
    }
  }
  const { socket } = await connectTo([Auction, Trace], { validate: true });
  expect(await socket.emitWithAck('draft', { amount: 'x' })).toBe('x');
  await socket.emitWithAck('draft', { amount: 1 });
  expect(seen).toEqual([
    ['all', 'x'],
    ['all', 1],
    ['valid', 1],
  ]);
});

test('useIoServer', async () => {
  class Hub {
    @SocketIO() io: any;
  }
  const hub = new Hub();
  const { io } = await serveClasses([hub]);
  expect(hub.io === io).toBe(true);
});

test('useUserSocket, searchUserSocket', async () => {
  @SocketController('/t/:id')
  class Table {}
  const { io, connect } = await serveClasses([Table], byName);
  const a = await connect('/', { auth: { name: 'a' } });
  const b = await connect('/t/1', { auth: { name: 'b' } });
  expect((await findUserSocket(io, (user) => user.name === 'a'))?.id).toBe(a.id);
  expect((await findUserSocket(io, (user) => user.name === 'b'))?.id).toBe(b.id);
  expect(await findUserSocket(io.of('/t/1'), (user) => user.name === 'a')).toBeNull();
});

test('iocContainer', async () => {
  @Service()
  class Prices {
    tea = 3;
  }
  @Service()
  class AddPrice {
    constructor(private prices: Prices) {}
    use() {
      return [this.prices.tea];
    }
  }
  @Service()
  class Till {
    @OnMessage('pay') @UseBefore(AddPrice) pay(@MessageBody() price: number) {
      return price;
    }
  }
  const { socket } = await connectTo([Till], { container: Container });
  expect(await socket.emitWithAck('pay')).toBe(3);
});
