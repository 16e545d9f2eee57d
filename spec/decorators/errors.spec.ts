import 'reflect-metadata';
import { ControllerError } from 'socket.io-driver';
import {
  ConnectedSocket,
  Emission,
  EmitOnFail,
  EmitOnSuccess,
  findUserSocket,
  fromClass,
  OnAnyMessage,
  OnAnyOutgoing,
  OnConnect,
  OnDisconnect,
  OnDisconnecting,
  OnMessage,
  OnNamespaceCreated,
  OnPacket,
  OnServerEvent,
  SocketController,
  UseOnError,
} from 'socket.io-driver/decorators';
import { deferred, next, roundTrip, startServer } from '../support/loopback';
import { FAILING, failure, INTERNAL, startDriver } from '../support/serve';
import { connectTo, fail, inbox, serveClasses } from './serve-classes';

describe.each(FAILING)('a listener that %s', (_how, failing) => {
  const error = new Error('broken');

  test.each([
    ['@OnAnyMessage', OnAnyMessage(), 'poke'],
    ['@OnAnyOutgoing', OnAnyOutgoing(), 'poked'],
    ['@OnPacket', OnPacket(), 'packet'],
    ['@OnServerEvent', OnServerEvent('new_namespace'), 'new_namespace'],
    ['@OnDisconnecting', OnDisconnecting(), 'disconnecting'],
    ['@OnDisconnect', OnDisconnect(), 'disconnected'],
  ])("under %s reaches its own definition's onError", async (_name, trigger, event) => {
    class Broken {
      @trigger listen() {
        return failing(error)();
      }
      @OnMessage('poke') @EmitOnSuccess('poked') poke() {
        return 'alive';
      }
    }
    const { io, setup, connect, errors } = await startDriver();
    const reported = deferred();
    const other = jest.fn();
    setup('/a', { onError: other });
    setup('/a', fromClass(Broken), {
      onError: (it, origin) => reported.resolve([it, origin.event]),
    });
    const socket = await connect('/a');
    expect(await socket.emitWithAck('poke')).toBe('alive');
    io.of('/later');
    socket.disconnect();
    expect(await reported.promise).toEqual([error, event]);
    expect([errors, other.mock.calls]).toEqual([[], []]);
  });

  test('under @OnConnect disconnects the socket, after @EmitOnFail', async () => {
    class Broken {
      @OnConnect() @EmitOnFail('sorry') enter() {
        return failing(error)();
      }
    }
    const { open, errors } = await serveClasses([Broken]);
    const socket = open();
    const seen = inbox(socket);
    await next(socket, 'disconnect');
    expect(seen).toEqual([['sorry', 'broken']]);
    expect(errors.map((it) => it.error)).toEqual([error]);
  });

  test('under @OnNamespaceCreated keeps everyone out', async () => {
    class Broken {
      @OnNamespaceCreated() open() {
        return failing(error)();
      }
    }
    const { connect, errors } = await serveClasses([Broken]);
    await expect(connect()).rejects.toThrow('Internal error');
    expect(errors.map((it) => it.error)).toEqual([error]);
  });

  test('as a @Middleware refuses without its message', async () => {
    class Broken {
      use() {
        return failing(error)();
      }
    }
    const { connect, errors } = await serveClasses([], { middlewares: [Broken] });
    await expect(connect()).rejects.toThrow('Internal error');
    expect(errors.map((it) => it.error)).toEqual([error]);
  });

  test('under @OnAnyOutgoing does not hear what its error middleware emits', async () => {
    class Tell {
      async use(@ConnectedSocket() socket: any) {
        await null;
        socket.emit('trouble');
      }
    }
    class Broken {
      @OnAnyOutgoing() @UseOnError(Tell) listen() {
        return failing(error)();
      }
    }
    const { io, socket } = await connectTo([Broken]);
    const seen = inbox(socket);
    io.emit('news');
    await roundTrip(socket);
    expect(seen).toEqual([['news'], ['trouble']]);
  });
});

test('without @EmitOnFail no text of an error leaves the server', async () => {
  class Broken {
    @OnMessage('go') @EmitOnSuccess('done') go() {
      fail('secret');
    }
  }
  const { socket, errors } = await connectTo([Broken]);
  const seen = inbox(socket);
  expect(await socket.emitWithAck('go')).toEqual(INTERNAL);
  expect([seen, errors.map((it) => [it.error.message, it.event])]).toEqual([
    [],
    [['secret', 'go']],
  ]);
});

test.each([
  ['an error with fields', Object.assign(new Error('No'), { query: 'SELECT' }), 'No'],
  ['a quoted stack', new Error(`Wrapped ${new Error('inner').stack}`), 'Wrapped Error: inner'],
  ['a string', 'No', 'No'],
  ['an object', { stack: 'at secret' }, 'Internal error'],
])('@EmitOnFail sends no more than the message of %s', async (_name, error, message) => {
  class Broken {
    @OnMessage('go') @EmitOnFail('failed') go() {
      throw error;
    }
  }
  const { socket, errors } = await connectTo([Broken]);
  const seen = inbox(socket);
  expect(await socket.emitWithAck('go')).toEqual(INTERNAL);
  expect([seen, errors.length]).toEqual([[['failed', message]], 1]);
});

test('what error middleware throws takes the place of the error', async () => {
  class Translate {
    use() {
      throw new ControllerError('BUSY', 'Try later');
    }
  }
  class Broken {
    @OnMessage('go') @UseOnError(Translate) go() {
      fail();
    }
  }
  const { socket, errors } = await connectTo([Broken]);
  expect(await socket.emitWithAck('go')).toEqual(failure('BUSY'));
  expect(errors.map((it) => it.error.code)).toEqual(['BUSY']);
});

test('each failure among the handlers of one event is reported', async () => {
  class Twice {
    @OnMessage('go') one() {
      fail('one');
    }
    @OnMessage('go') async two() {
      fail('two');
    }
  }
  const { socket, errors } = await connectTo([Twice]);
  expect(await socket.emitWithAck('go')).toEqual(INTERNAL);
  expect(errors.map((it) => it.error.message).sort()).toEqual(['one', 'two']);
});

test('a misused Emission fails the call and is not sent as its answer', async () => {
  class Misuse {
    @OnMessage('bare') bare() {
      return new Emission({ event: 'x', data: 'secret' });
    }
    @OnMessage('mixed') @EmitOnSuccess('x') mixed() {
      return [1, new Emission({})];
    }
    @OnMessage('nameless') @EmitOnSuccess() nameless() {
      return 1;
    }
    @OnMessage('lost') @EmitOnSuccess('x', { to: 'all' }) lost() {
      return new Emission({ to: undefined });
    }
    @EmitOnSuccess('x') direct() {
      return 1;
    }
  }
  const misuse = new Misuse();
  const { socket, errors } = await connectTo([misuse]);
  const seen = inbox(socket);
  for (const event of ['bare', 'mixed', 'nameless', 'lost'])
    expect(await socket.emitWithAck(event)).toEqual(INTERNAL);
  expect(errors.map((it) => it.error.message)).toEqual(
    ['add @EmitOnSuccess()', 'mixes', 'name the event', '"to" must be'].map(
      expect.stringContaining,
    ),
  );
  expect(() => misuse.direct()).toThrow('Misuse.direct has no socket here');
  expect(seen).toEqual([]);
});

test('@OnPacket lets go of a connection that outlives its socket', async () => {
  const left = deferred();
  @SocketController('/a')
  class Pulse {
    @OnPacket() packet() {}
    @OnDisconnect() leave() {
      left.resolve();
    }
  }
  const { io, client } = await serveClasses([Pulse]);
  const { connect } = client();
  const { conn } = io.sockets.sockets.get((await connect()).id)!;
  const before = conn.listenerCount('packet');
  const socket = await connect('/a');
  expect(conn.listenerCount('packet')).toBe(before + 1);
  socket.disconnect();
  await left.promise;
  expect(conn.listenerCount('packet')).toBe(before);
});

test('findUserSocket reports a provider that fails for one socket, and goes on', async () => {
  @SocketController()
  class Main {}
  const currentUser = (socket) => socket.handshake.auth.name ?? fail('expired');
  const { io, connect, errors } = await connectTo([Main], { currentUser });
  const { id } = await connect('/', { auth: { name: 'b' } });
  expect((await findUserSocket(io, (name) => name === 'b'))?.id).toBe(id);
  expect(errors.map((it) => it.error.message)).toEqual(['expired']);
  await expect(findUserSocket((await startServer()).io, () => true)).rejects.toThrow(
    'currentUser option',
  );
});
