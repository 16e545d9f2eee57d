import 'reflect-metadata';
import { Exclude, Expose } from 'class-transformer';
import { IsString } from 'class-validator';
import * as d from 'socket.io-driver/decorators';
import { wrapsGenerator } from '../../lib/definition/shape';
import { roundTrip } from '../support/loopback';
import { failure, INTERNAL, serve } from '../support/serve';
import { connectTo, fail, inbox, serveClasses } from './serve-classes';

// The decorators' options under useSocketServer and fromClass.

const any = (value): any => value;

function granting(role: string, options?) {
  @d.Middleware(options)
  class Grant {
    use(socket, next) {
      (socket.data.roles ??= []).push(role);
      next();
    }
  }
  return Grant;
}

@d.SocketController(/^\/./)
class Roles {
  @d.OnMessage('roles') roles(@d.SocketData('roles') roles = []) {
    return roles;
  }
}

describe('@Middleware', () => {
  test.each([
    ['/internal', ['/internal']],
    ['internal', ['/internal']],
    ['/t/:id', ['/t/1', '/t/%E0']],
    [/^\/t\/\d$/g, ['/t/1']],
    [
      ['/public', /internal/],
      ['/internal', '/public'],
    ],
    [[], []],
  ])('with the namespace %p runs in %p', async (namespace, covered) => {
    const { connect } = await serveClasses([Roles], {
      middlewares: [granting('staff', { namespace })],
    });
    const granted: string[] = [];
    for (const name of ['/internal', '/public', '/t/1', '/t/%E0']) {
      if ((await (await connect(name)).emitWithAck('roles')).length) granted.push(name);
    }
    expect(granted).toEqual(covered);
  });

  test('runs by priority, and then in the order of the list', async () => {
    const middlewares = [
      granting('last', { priority: 1 }),
      granting('a'),
      granting('b'),
      granting('first', { priority: -1 }),
    ];
    const { connect } = await serveClasses([Roles], { middlewares });
    expect(await (await connect('/a')).emitWithAck('roles')).toEqual(['first', 'a', 'b', 'last']);
  });

  test('has the same options for middleware around calls', async () => {
    const appending = (text, options) => {
      @d.Middleware(options)
      class Append {
        use(@d.MessageBody() body: string) {
          return [body + text];
        }
      }
      return Append;
    };
    class Echo {
      @d.OnMessage('echo') echo(@d.MessageBody() text: string) {
        return text;
      }
    }
    const useBefore = [
      appending('b', { priority: 1 }),
      appending('x', { namespace: '/other' }),
      appending('a', {}),
    ];
    const { socket } = await serve(d.fromClass(Echo, { useBefore }));
    expect(await socket.emitWithAck('echo', '')).toBe('ab');
  });
});

test('@EmitOnFail routes by errorType, and keeps the text of any other error in', async () => {
  const errors = [new RangeError('range'), new TypeError('type'), new Error('password')];
  class C {
    @d.OnMessage('go')
    @d.EmitOnFail('range', { errorType: RangeError })
    @d.EmitOnFail('type', { errorType: TypeError })
    go() {
      throw errors.shift();
    }
  }
  const { socket } = await serve(d.fromClass(C));
  const seen = inbox(socket);
  while (errors.length) expect(await socket.emitWithAck('go')).toEqual(INTERNAL);
  expect(seen).toEqual([
    ['range', 'range'],
    ['type', 'type'],
  ]);
});

describe('transform and transformOptions', () => {
  class Account {
    @Expose() @IsString() name = 'Ann';
    @Exclude() password = 'secret';
    @Expose({ groups: ['staff'] }) note = 'late';
  }
  const staff = { transformOptions: { groups: ['staff'] } };
  const strict = { transformOptions: { excludeExtraneousValues: true } };

  test.each([
    [{}, { transform: false }, [false, true]],
    [{ useConstructorUtils: false }, { transform: true }, [true, true]],
    [{ useConstructorUtils: false }, strict, [true, false]],
    [{ validate: true }, strict, [true, false]],
  ])('of a body, under %j with %j', async (server, own, expected) => {
    class C {
      @d.OnMessage('go') go(@d.MessageBody({ index: 1, ...own }) body: Account) {
        return [body instanceof Account, 'extra' in body];
      }
    }
    const { socket } = await connectTo([C], { validate: false, ...server });
    expect(await socket.emitWithAck('go', 0, { name: 'Bo', extra: 1 })).toEqual(expected);
  });

  test("of an emit apply to that event, and the sender's to the answer", async () => {
    class C {
      @d.OnMessage('go')
      @d.EmitOnSuccess('staff', { to: { room: 'staff' }, ...staff })
      @d.EmitOnSuccess('own', { transformOptions: { excludePrefixes: ['n'] } })
      @d.EmitOnSuccess('raw', { transform: false })
      go() {
        return new Account();
      }
    }
    const { socket, io } = await connectTo([C]);
    io.socketsJoin('staff');
    const seen = inbox(socket);
    expect(await socket.emitWithAck('go')).toEqual({});
    expect(seen).toEqual([
      ['staff', { name: 'Ann', note: 'late' }],
      ['own', {}],
      ['raw', { ...new Account() }],
    ]);
  });

  test('of @EmitOnFail send a thrown object', async () => {
    class C {
      @d.OnMessage('go')
      @d.EmitOnFail('data', { transform: true })
      @d.EmitOnFail('text')
      go() {
        throw new Account();
      }
    }
    const { socket } = await connectTo([C]);
    const seen = inbox(socket);
    await socket.emitWithAck('go');
    expect(seen).toEqual([
      ['data', { name: 'Ann' }],
      ['text', 'Internal error'],
    ]);
  });

  test('cannot switch off the conversion that validation needs', () => {
    class C {
      @d.OnMessage('go') go(@d.MessageBody({ transform: false }) _body: Account) {}
    }
    expect(() => d.fromClass(C, { validate: true })).toThrow('validation converts it');
  });
});

describe('@UseInterceptor', () => {
  test('stands between @UseBefore and validation, and gives the answer', async () => {
    class Exclaim {
      use(@d.MessageBody() n: number) {
        return [n + 1];
      }
    }
    class Stringify implements d.InterceptorInterface {
      async use(context: d.SocketEventContext, next) {
        context.messageArgs![0] = `${context.nspParams!.id}:${context.messageArgs![0]}`;
        return [await next()];
      }
    }
    @d.UseInterceptor(Stringify)
    class Base {}
    @d.SocketController('/t/:id')
    class C extends Base {
      @d.OnMessage('go') @d.UseBefore(Exclaim) go(@d.MessageBody() text: string) {
        return text;
      }
    }
    const { connect } = await serveClasses([C], { validate: true });
    expect(await (await connect('/t/7')).emitWithAck('go', 1)).toEqual(['7:2']);
  });

  test.each([
    ['drops the promise', (_, next) => void next(), async () => fail()],
    ['goes on from a timer', (_, next) => void setImmediate(next), () => fail()],
    [
      'waits for a timer',
      (_, next) => new Promise((done) => setImmediate(() => done(next()))),
      () => fail(),
    ],
  ])('that %s leaves the failure to onError', async (_name, use, method) => {
    class C {
      @d.OnMessage('go') @d.UseInterceptor({ use }) go() {
        return method();
      }
    }
    const { socket, reported } = await serve(d.fromClass(C));
    socket.emit('go');
    await reported();
    await roundTrip(socket);
    expect(await reported()).toMatchObject([{ event: 'go', error: { message: 'broken' } }]);
  });
});

test('@Throttle counts by key, ahead of other middleware, and error middleware hears of it', async () => {
  const log: string[] = [];
  class Before {
    use() {
      log.push('before');
    }
  }
  class Log {
    use(@d.CaughtError() error: any) {
      log.push(error.code);
    }
  }
  class C {
    @d.OnMessage('go')
    @d.UseBefore(Before)
    @d.UseOnError(Log)
    @d.Throttle(1, 3_600_000, { key: () => 'all' })
    go() {}
  }
  const { socket, connect } = await connectTo([C]);
  await socket.emitWithAck('go');
  expect(await (await connect()).emitWithAck('go')).toMatchObject(failure('LIMIT_EXCEEDED'));
  expect(log).toEqual(['before', 'LIMIT_EXCEEDED']);
});

test('a class and its methods carry their descriptions', () => {
  @d.SocketController('/chat', { description: 'A chat' })
  class C {
    @d.OnMessage('say', { description: 'Says it' }) say() {}
  }
  expect(d.fromClass(C)).toMatchObject({
    description: 'A chat',
    methods: { say: { description: 'Says it' } },
  });
});

test('the definition names the events that are emitted, and the methods that stream', () => {
  class C {
    @d.OnMessage('say') @d.EmitOnSuccess('said') @d.EmitOnFail('failed') say() {}
    @d.OnMessage('feed') @d.EmitOnSuccess() async *feed() {}
  }
  const { events, methods } = any(d.fromClass(C));
  expect(events).toEqual({ said: null, failed: null });
  expect(Object.keys(methods).filter((it) => wrapsGenerator.has(methods[it].handler))).toEqual([
    'feed',
  ]);
});

function compiled(...decorators) {
  class C {
    go() {}
  }
  for (const decorate of decorators) decorate(C.prototype, 'go', { value: C.prototype.go });
  return d.fromClass(C);
}

test.each<[string, () => unknown]>([
  ['"options.namespaces" is not a known key', () => d.Middleware(any({ namespaces: '/a' }))],
  ['"options.namespace[0]" must be', () => d.Middleware(any({ namespace: [undefined] }))],
  ['"options.priority" must be a number', () => d.Middleware({ priority: NaN })],
  ['"options.type" is not a known key', () => d.EmitOnFail('x', any({ type: Error }))],
  ['"options.errorType" must be a function', () => d.EmitOnFail('x', { errorType: undefined })],
  ['"options.validate" is not a known key', () => d.MessageBody(any({ validate: true }))],
  ['"to.except" must be', () => d.EmitOnSuccess('x', any({ to: { room: 'a', except: 'b' } }))],
  ['"interceptors[0]" must be a class', () => d.UseInterceptor(any({}))],
  ['"options.per" must be', () => d.Throttle(1, any(undefined))],
  ['so it needs @OnMessage', () => compiled(d.OnConnect(), d.Throttle(1, 1))],
  ['@UseInterceptor wraps', () => compiled(d.OnPacket(), d.UseInterceptor({ use() {} }))],
  ['would never run', () => compiled(d.UseInterceptor({ use() {} }))],
  [
    'none of them can have a cursor',
    () => compiled(d.OnMessage('a'), d.OnMessage('a', { cursor: Number })),
  ],
])('a mistake says: %s', (message, mistake) => {
  expect(mistake).toThrow(message);
});

const NO_DECORATORS = ['Emission', 'SocketControllers', 'SocketEventType'];

test.each(Object.keys(d).filter((name) => /^[A-Z]/.test(name) && !NO_DECORATORS.includes(name)))(
  '@%s speaks of an argument that it does not take',
  (name) => {
    const warn = jest.spyOn(console, 'warn').mockImplementation();
    const taken = {
      Throttle: [1, 1, {}],
      MessageBody: [0, String],
      Middleware: [{}],
      OnAnyMessage: [{}],
      UseOnError: [Roles],
    };
    if (['UseBefore', 'UseAfter', 'UseInterceptor'].includes(name)) {
      return expect(() => d[name](Roles, { option: 1 })).toThrow('must be');
    }
    d[name](...(taken[name] ?? ['x', {}]), { option: 1 });
    expect(warn.mock.calls).toEqual([['%s', expect.stringContaining(`@${name}() takes`)]]);
  },
);
