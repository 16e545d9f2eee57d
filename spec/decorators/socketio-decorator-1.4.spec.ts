import 'reflect-metadata';
import * as d from 'socket.io-driver/decorators';
import { roundTrip } from '../support/loopback';
import { connectTo, inbox, serveClasses } from './serve-classes';

// One test for each row of this version's table in docs/migrating.md, under the row's name.

const HOUR = 3_600_000;

/** How many of three calls to each event are answered. */
async function passes(socket, ...events: string[]) {
  const count = async (event) =>
    (await Promise.all([1, 2, 3].map(() => socket.emitWithAck(event)))).filter((it) => !it).length;
  return Promise.all(events.map(count));
}

test('@SocketNamespace', async () => {
  @d.SocketController('/orders')
  class Orders {
    @d.OnMessage('where') where(@d.Nsp() namespace: any) {
      return namespace.name;
    }
  }
  const { connect } = await serveClasses([Orders]);
  expect(await (await connect('/orders')).emitWithAck('where')).toBe('/orders');
});

test('@MiddlewareOption', async () => {
  @d.Middleware({ namespace: '/orders' })
  class Closed {
    use(_socket, next) {
      next(new Error('Closed'));
    }
  }
  @d.Middleware({ namespace: '/orders' })
  class Refuse {
    use() {
      return false;
    }
  }
  @d.SocketController('/orders')
  class Orders {}
  class Main {
    @d.OnMessage('ping') ping() {
      return 'pong';
    }
  }
  const { socket, connect } = await connectTo([Orders, Main], {
    middlewares: [Closed],
    useBefore: Refuse,
  });
  await expect(connect('/orders')).rejects.toThrow('Closed');
  expect(await socket.emitWithAck('ping')).toBe('pong');
});

test('@Throttle', async () => {
  @d.Throttle(1, HOUR)
  class C {
    @d.OnMessage('a') a() {}
    @d.OnMessage('b') b() {}
    @d.OnMessage('c') @d.Throttle(2, HOUR) c() {}
  }
  expect(await passes((await connectTo([C])).socket, 'a', 'b', 'c')).toEqual([1, 1, 2]);
});

test('throttleConfig, getUserIdentifier', async () => {
  @d.Throttle(2, HOUR, { key: (socket) => socket.handshake.auth.user })
  class Limited {}
  class C extends Limited {
    @d.OnMessage('a') a() {}
  }
  const { connect } = await serveClasses([C]);
  const as = (user) => connect('/', { auth: { user } }).then((socket) => passes(socket, 'a'));
  expect([await as('x'), await as('x'), await as('y')]).toEqual([[2], [0], [2]]);
});

test('@SocketData, SocketDataStore', async () => {
  class C {
    @d.OnMessage('set') set(@d.SocketData() data: any) {
      data.theme = 'dark';
    }
    @d.OnMessage('get') get(@d.SocketData('theme') theme = 'none') {
      return theme;
    }
  }
  const { socket } = await connectTo([C]);
  const answers = await Promise.all(['get', 'set', 'get'].map((it) => socket.emitWithAck(it)));
  expect(answers).toEqual(['none', undefined, 'dark']);
});

test('@SocketRoom', async () => {
  class C {
    @d.OnMessage('in') in(@d.SocketRooms() rooms: Set<string>) {
      return rooms.has('vip');
    }
  }
  const { socket, io } = await connectTo([C]);
  io.socketsJoin('vip');
  expect(await socket.emitWithAck('in')).toBe(true);
});

test('@OnRoomCreated, @OnRoomDeleted, @OnRoomJoined, @OnRoomLeft', async () => {
  const rooms: string[] = [];
  class C {
    @d.OnNamespaceCreated() open(@d.Nsp() { adapter }: any) {
      adapter.on('join-room', (room) => rooms.push(room));
    }
  }
  const { socket, io } = await connectTo([C]);
  io.socketsJoin('vip');
  expect(rooms).toEqual([socket.id, 'vip']);
});

test("except: 'sender' leaves the sender out of a room, where there is one", async () => {
  const to = { room: 'vip', except: 'sender' } as const;
  class C {
    @d.OnMessage('a') @d.EmitOnSuccess('said', { to }) a() {
      return 'a';
    }
    @d.OnMessage('b') @d.EmitOnSuccess('said') b() {
      return new d.Emission({ to, data: 'b' });
    }
  }
  const instance = new C();
  const { socket, connect, io } = await connectTo([instance]);
  const member = await connect();
  io.socketsJoin('vip');
  const sockets = [socket, member, await connect()];
  const seen = sockets.map(inbox);
  await socket.emitWithAck('a');
  await socket.emitWithAck('b');
  instance.a();
  await Promise.all(sockets.map(roundTrip));
  expect(seen.map((got) => got.map(([, text]) => text).join(''))).toEqual(['a', 'aba', '']);
});
