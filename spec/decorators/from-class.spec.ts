import 'reflect-metadata';
import { createHook } from 'node:async_hooks';
import { ClusterAdapter } from 'socket.io-adapter';
import { driver } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import {
  ConnectedSocket,
  EmitOnFail,
  EmitOnSuccess,
  EventName,
  fromClass,
  MessageAck,
  MessageArgs,
  MessageBody,
  OnConnect,
  OnDisconnect,
  OnDisconnecting,
  OnMessage,
  OnServerEvent,
  SocketController,
  SocketRooms,
  UseBefore,
} from 'socket.io-driver/decorators';
import { deferred, next, startServer } from '../support/loopback';
import { failure, serve, startDriver } from '../support/serve';
import { connectTo, inbox, serveClasses } from './serve-classes';

class Counter {
  count = 0;
  @OnMessage('add') add(@MessageBody() step: number) {
    return (this.count += step);
  }
}

test('a class mixes with objects, and runs through their guards, middleware and limits', async () => {
  const { setup, connect } = await startDriver({ limits: { depth: 2 } });
  setup('/a', fromClass(Counter), {
    guard: (socket) => socket.handshake.auth.ok === true,
    use: async (_call, next) => `<${await next()}>`,
    methods: {
      twice(this: any, step) {
        this.methods.add(step);
        return this.methods.add(step);
      },
    },
  });
  await expect(connect('/a')).rejects.toThrow('Unauthorized');
  const socket = await connect('/a', { auth: { ok: true } });
  expect(await socket.emitWithAck('add', 1)).toBe('<1>');
  expect(await socket.emitWithAck('twice', 2)).toBe('<5>');
  expect(await socket.emitWithAck('add', [[[1]]])).toEqual(
    failure('LIMIT_EXCEEDED', { limit: 'depth' }),
  );
});

test('classes and objects reach each other through as() and the handle', async () => {
  class Orders {
    @OnMessage('order') order(@ConnectedSocket() socket: any) {
      socket.as('/news').flash('ordered');
    }
    @EmitOnSuccess('shipped') ship(id: number) {
      return { id };
    }
  }
  const { setup, client } = await startDriver();
  const orders = setup('/orders', fromClass(Orders));
  setup('/news', {
    emitters: {
      flash(this: any, text) {
        this.emit('flash', text);
      },
    },
    methods: {
      ship(this: any) {
        this.as('/orders').ship(1);
      },
    },
  });
  const { connect } = client();
  const [toOrders, toNews] = [await connect('/orders'), await connect('/news')];
  expect(await next(toNews, (toOrders.emit('order'), 'flash'))).toBe('ordered');
  expect(await next(toOrders, (toNews.emit('ship'), 'shipped'))).toEqual({ id: 1 });
  orders.to(toOrders.id).ship(2);
  expect(await next(toOrders, 'shipped')).toEqual({ id: 2 });
  expect(await toOrders.emitWithAck('ship', 3)).toEqual(failure('NOT_FOUND'));
});

test('one definition gives each server its own instance', async () => {
  const definition = fromClass(Counter);
  const [a, b] = [await serve(definition), await serve(definition)];
  expect([await a.socket.emitWithAck('add', 1), await b.socket.emitWithAck('add', 2)]).toEqual([
    1, 2,
  ]);
});

test('a synchronous method without middleware makes no promise', async () => {
  class Plain {
    @OnMessage('go') @EmitOnSuccess('done') @EmitOnFail('failed') go(@MessageBody() n: number) {
      return { n };
    }
  }
  const definition: any = fromClass(Plain);
  const { handle, socket } = await serve(definition);
  const peer = handle.namespace.sockets.get(socket.id);
  let promises = 0;
  const hook = createHook({
    init: (_id, type) => void (type === 'PROMISE' && promises++),
  }).enable();
  const result = definition.methods.go.handler.call(peer, 1);
  hook.disable();
  expect([result, promises]).toEqual([{ n: 1 }, 0]);
  expect(definition.methods.go.use ?? definition.methods.go.input).toBeUndefined();
});

test('a result reaches a client that asks for it, unless middleware withholds it', async () => {
  const use = async (_call, next) => void (await next());
  expect(await (await connectTo([Counter])).socket.emitWithAck('add', 1)).toBe(1);
  expect(await (await connectTo([Counter], { use })).socket.emitWithAck('add', 1)).toBeUndefined();
});

describe.each([
  ['without middleware', []],
  [
    'behind middleware',
    [
      class {
        async use() {}
      },
    ],
  ],
])('@MessageAck %s', (_name, useBefore) => {
  class Later {
    @OnMessage('later') later(@MessageAck() ack: any, @MessageArgs() args: any[]) {
      setImmediate(ack, args, 'more');
    }
  }

  test('answers late, with several values, for either client', async () => {
    const { socket, errors } = await connectTo([Later], { useBefore });
    socket.emit('later', 'unanswered');
    expect(
      await new Promise((resolve) => socket.emit('later', 1, (...all) => resolve(all))),
    ).toEqual([[1], 'more']);
    expect(await createClient<any>(socket).methods.later(2)).toEqual([2]);
    expect(errors).toEqual([]);
  });

  test("works on '*' too", async () => {
    class Rest {
      @OnMessage('*') rest(
        @EventName() event: string,
        @MessageBody() it: any,
        @MessageAck() ack: any,
      ) {
        ack([event, it]);
      }
    }
    expect(await (await connectTo([Rest], { useBefore })).socket.emitWithAck('x', 1)).toEqual([
      'x',
      1,
    ]);
  });
});

test('@OnDisconnecting sees the rooms, and runs before @OnDisconnect', async () => {
  const seen: any[] = [];
  const left = deferred();
  class Rooms {
    @OnConnect() enter(@ConnectedSocket() socket: any) {
      socket.join('lobby');
    }
    @OnDisconnect() left(@SocketRooms() rooms: Set<string>) {
      left.resolve([...seen, rooms.has('lobby')]);
    }
    @OnDisconnecting() leaving(@SocketRooms() rooms: Set<string>) {
      seen.push(rooms.has('lobby'));
    }
  }
  (await connectTo([Rooms])).socket.disconnect();
  expect(await left.promise).toEqual([true, false]);
});

test('a subclass inherits handlers and the namespace, and cannot drop middleware', async () => {
  class NotZero {
    use(@MessageBody() n: number) {
      return n !== 0;
    }
  }
  @SocketController('/maths')
  class Base {
    @OnMessage('same') same(@MessageBody() n: number) {
      return n;
    }
    @OnMessage('scale') scale(@MessageBody() n: number) {
      return n * 2;
    }
    @OnMessage('old') @UseBefore(NotZero) invert(@MessageBody() n: number) {
      return 1 / n;
    }
  }
  class Sub extends Base {
    override scale(n: number) {
      return n * 3;
    }
    @OnMessage('invert') override invert(n: number) {
      return super.invert(n);
    }
  }
  const ask = async (type, ...calls) => {
    const socket = await (await serveClasses([type])).connect('/maths');
    return Promise.all(calls.map((call) => socket.emitWithAck(...call)));
  };
  expect(
    await ask(Sub, ['same', 1], ['scale', 1], ['invert', 2], ['invert', 0], ['old', 1]),
  ).toEqual([1, 3, 0.5, failure('UNAUTHORIZED'), failure('NOT_FOUND')]);
  expect(await ask(Base, ['scale', 1], ['invert', 1])).toEqual([2, failure('NOT_FOUND')]);
});

describe.each([
  ['/hall', '/hall'],
  ['/t/:id', '/t/1'],
  [/^\/r\d$/, '/r1'],
])('classes that share %s', (namespace, joined) => {
  test('each handle an event that they share, behind their own middleware', async () => {
    const ran: string[] = [];
    class Polite {
      async use(@MessageBody() word: string) {
        return word === 'please';
      }
    }
    @SocketController(namespace)
    @UseBefore(Polite)
    class First {
      @OnMessage('go') go() {
        ran.push('first');
      }
    }
    @SocketController(namespace)
    class Second {
      @OnMessage('go', { once: true }) welcome() {
        ran.push('welcome');
      }
      @OnMessage('go') go() {
        ran.push('second');
        return 2;
      }
    }
    const socket = await (await serveClasses([First, Second])).connect(joined as string);
    expect(await socket.emitWithAck('go', 'please')).toBe(2);
    expect(await socket.emitWithAck('go', 'now')).toEqual(failure('UNAUTHORIZED'));
    expect(ran).toEqual(['first', 'welcome', 'second', 'second']);
  });
});

test('a handler that calls another emits only what needs no sender', async () => {
  class Nested {
    @OnMessage('inner') @EmitOnSuccess('mine') @EmitOnSuccess('ours', { to: 'all' }) inner() {
      return 1;
    }
    @OnMessage('outer') outer() {
      return this.inner() + 1;
    }
  }
  const { socket } = await connectTo([Nested]);
  const seen = inbox(socket);
  expect(await socket.emitWithAck('outer')).toBe(2);
  expect(seen.splice(0)).toEqual([['ours', 1]]);
  await socket.emitWithAck('inner');
  expect(seen).toEqual([
    ['mine', 1],
    ['ours', 1],
  ]);
});

test('@OnServerEvent answers a serverSideEmit from another node', async () => {
  const nodes: any[] = [];
  class Bus extends ClusterAdapter {
    constructor(namespace) {
      super(namespace);
      nodes.push(this);
    }
    override async serverCount() {
      return nodes.length;
    }
    protected async doPublish(message) {
      setImmediate(() => nodes.forEach((node) => node.onMessage(message)));
      return '';
    }
    protected async doPublishResponse(uid, response) {
      nodes.find((node) => node.uid === uid).onResponse(response);
    }
  }
  class Load {
    @OnServerEvent('double') double(@MessageBody() n: number, @MessageAck() ack: any) {
      ack(n * 2);
    }
  }
  const [a, b] = [await startServer({ adapter: Bus }), await startServer({ adapter: Bus })];
  driver(b.io)('/', fromClass(Load));
  expect(await a.io.serverSideEmitWithAck('double', 4)).toEqual([8]);
});
