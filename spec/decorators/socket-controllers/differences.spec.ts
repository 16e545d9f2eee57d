import 'reflect-metadata';
import { IsInt } from 'class-validator';
import { Server } from 'socket.io';
import { ControllerError } from 'socket.io-driver';
import * as d from 'socket.io-driver/decorators';
import { deferred, startServer } from '../../support/loopback';
import { failure } from '../../support/serve';
import { fail } from '../serve-classes';
import { serveWith, singletons, talkTo } from './harness';

// What socket-controllers cannot vouch for: where it would end the process, and what it lacks.

class Ping {
  @d.OnMessage('ping') @d.EmitOnSuccess('pong') ping() {
    return 1;
  }
}

function errorLog() {
  const messages: string[] = [];
  return { messages, onError: (error: any) => void messages.push(error.message) };
}

test.each([
  ['scopedContainerGetter', () => fail(), 'broken', []],
  ['scopedContainerGetter', () => undefined, 'scopedContainerGetter gave no container', []],
  ['scopedContainerDisposer', () => fail(), 'broken', [['pong', 1]]],
  ['scopedContainerDisposer', async () => fail(), 'broken', [['pong', 1]]],
])('a failure of %s goes to onError', async (option, run, message, got) => {
  const { messages, onError } = errorLog();
  expect(await (await talkTo(d, Ping, { [option]: run, onError })).send('ping')).toEqual(got);
  expect(messages).toEqual([message]);
});

test.each([() => fail(), async () => fail()])(
  'a middleware that fails refuses the socket',
  async (use) => {
    const { messages, onError } = errorLog();
    class Broken {
      use = use;
    }
    const { visit } = await serveWith(d, { middlewares: [Broken], onError });
    expect([await visit('/'), messages]).toEqual([['Internal error'], ['broken']]);
  },
);

test('onError gets what no @EmitOnFail takes, and what cannot be sent', async () => {
  const { messages, onError } = errorLog();
  class C {
    @d.OnMessage('taken') @d.EmitOnFail('failed') taken() {
      fail('taken');
    }
    @d.OnMessage('other') @d.EmitOnFail('failed', { errorType: RangeError }) other() {
      fail('other');
    }
    @d.OnMessage('big') @d.EmitOnFail('failed') big() {
      throw { n: 1n };
    }
  }
  const { send } = await talkTo(d, C, { onError });
  for (const event of ['taken', 'other', 'big']) await send(event);
  expect(messages).toEqual(['other', expect.stringContaining('BigInt')]);
});

test("this library's decorators and options work there, and a ControllerError is answered", async () => {
  class Bid {
    @IsInt() amount!: number;
  }
  class C {
    @d.SocketIO() io!: Server;
    @d.OnMessage('bid')
    @d.Throttle(2, 3_600_000)
    @d.EmitOnSuccess('bid', { to: 'all' })
    bid(@d.MessageBody() bid: Bid) {
      return [bid.amount, this.io instanceof Server];
    }
    @d.OnMessage('pay', { once: true }) pay() {
      throw new ControllerError('BROKE', 'No money');
    }
  }
  const { ask } = await talkTo(d, C, { validate: true, container: undefined, onError() {} });
  for (const amount of ['all', 1, 2]) await ask('bid', { amount });
  await ask('pay');
  expect(await ask('pay')).toMatchObject([
    ['ack', failure('INVALID_INPUT')],
    ['bid', [1, true]],
    ['ack', failure('LIMIT_EXCEEDED')],
    ['ack', failure('BROKE')],
    ['ack', failure('LIMIT_EXCEEDED')],
  ]);
});

test("middleware covers '/' by name, and a served namespace that the program made earlier", async () => {
  @d.SocketController('/chat')
  class Chat {}
  const refusing = (message, options?) => {
    @d.Middleware(options)
    class Refuse {
      use(_socket, next) {
        next(new Error(message));
      }
    }
    return Refuse;
  };
  const middlewares = [refusing('main', { namespace: '/' }), refusing('all')];
  const { visit } = await serveWith(d, { controllers: [Chat], middlewares }, (io) =>
    io.of('/chat'),
  );
  expect(await visit('/', '/chat')).toEqual(['main', 'all']);
});

test("removing the server's listeners lets no socket past the middleware", async () => {
  const { messages, onError } = errorLog();
  @d.SocketController('/chat')
  class Chat {}
  class Closed {
    use(_socket, next) {
      next(new Error('Closed'));
    }
  }
  const { io, connect } = await serveWith(d, {
    controllers: [Chat],
    middlewares: [Closed],
    onError,
  });
  io.removeAllListeners();
  await expect(connect('/chat')).rejects.toThrow('Internal error');
  expect(messages).toEqual([expect.stringContaining('@Middleware cannot run here')]);
});

test('a glob finds classes', async () => {
  const controllers = [`${__dirname}/../fixtures/controllers/**.*`];
  const { app } = await serveWith(d, { controllers });
  expect(app.controllers.map(({ target }) => target.name)).toContain('Tea');
});

test('port starts a server, unless there is io', async () => {
  const attach = jest.spyOn(Server.prototype, 'attach');
  const { io } = await startServer();
  attach.mockClear().mockReturnThis();
  expect(new d.SocketControllers({ io, port: 1 }).io === io).toBe(true);
  new d.SocketControllers({ port: 3000, controllers: [Ping] });
  expect(attach.mock.calls).toEqual([[3000]]);
});

test('a pattern warns of names that stay in memory, and a fixed name does not', () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  @d.SocketController('/chat')
  class Chat {}
  @d.SocketController('/t/:id')
  class Table {}
  new d.SocketControllers({ controllers: [Chat] });
  expect(warn).not.toHaveBeenCalled();
  new d.SocketControllers({ controllers: [Chat, Table] });
  expect(warn.mock.calls).toEqual([['%s', expect.stringContaining('stays in memory')]]);
});

test('an interceptor of a scoped container is an instance, with its own this', async () => {
  const seen = deferred();
  class Named {
    name = 'instance';
    use() {
      seen.resolve(this.name);
    }
  }
  @d.UseInterceptor(Named)
  class C extends Ping {}
  await (
    await talkTo(d, C, { container: { get: fail }, scopedContainerGetter: singletons })
  ).send('ping');
  expect(await seen.promise).toBe('instance');
});

@d.SocketController('/t/:(')
class Unreadable {}

class Feed {
  @d.OnMessage('feed', { cursor: Number }) async *feed() {}
}

test.each([
  ['"options.transformOptions" is not a known key', { transformOptions: {} }],
  ['"options.port" must be a port number', { port: 'http' }],
  ['"/t/:(" is no pattern', { controllers: [Unreadable] }],
  ['Feed.feed: under new SocketControllers, results are not sent', { controllers: [Feed] }],
])('set-up says: %s', (message, options) => {
  expect(() => new d.SocketControllers(options as any)).toThrow(message);
});
