import { deferred } from '../../support/loopback';
import { type Case, serveWith, singletons, talkTo } from './harness';

/** A controller that tells each client its label and its namespace's values. */
function greeter(d, namespace, label = 'in') {
  @d.SocketController(namespace)
  class Greeter {
    @d.OnConnect() @d.EmitOnSuccess(label) enter(@d.NspParams() params: any) {
      return params;
    }
  }
  return Greeter;
}

/** A middleware that adds its label to `log`, with the namespace. */
function logger(d, log: string[], label: string, options?) {
  @d.Middleware(options)
  class Logger {
    use(socket, next) {
      log.push(`${label} ${socket.nsp.name}`);
      next();
    }
  }
  return Logger;
}

const UNKNOWN = 'Invalid namespace';
const admitted = (params = {}) => [['in', params]];

const patterns: [string | RegExp, Record<string, unknown>][] = [
  ['/chat', { '/chat': admitted(), '/Chat': admitted(), '/chat/': admitted(), '/chats': UNKNOWN }],
  [
    '/room/:id?',
    {
      '/room': admitted(),
      '/room/a%20b': admitted({ id: 'a%20b' }),
      '/room/%': admitted({ id: '%' }),
    },
  ],
  ['/room/:id(\\d+)', { '/room/12': admitted({ id: '12' }), '/room/x': UNKNOWN }],
  ['/files/:path+', { '/files/a/b': admitted({ path: 'a/b' }), '/files': UNKNOWN }],
  ['/any/(.*)', { '/any/a/b': admitted({ 0: 'a/b' }) }],
  ['/chat:kind', { '/chatroom': admitted({ kind: 'room' }) }],
  ['/:id?', { '/a': admitted({ id: 'a' }), '/': [] }],
  [/^\/t-(?<n>\d+)$/, { '/t-1': admitted(), '/T-1': UNKNOWN }],
  [/\w*$/, { '/a': admitted(), '/': [] }],
];

export const connectionCases: Case[] = [
  ...patterns.map(([namespace, outcomes]): Case => [
    `the names that ${namespace} serves`,
    async (d) =>
      (await serveWith(d, { controllers: [greeter(d, namespace)] })).visit(
        ...Object.keys(outcomes),
      ),
    Object.values(outcomes),
  ]),
  [
    'the first controller whose pattern matches gets the namespace',
    async (d) => {
      const names = ['/t/:a', '/t/fixed', '/t/:b'];
      const controllers = names.map((name) => greeter(d, name, name));
      return (await serveWith(d, { controllers })).visit('/t/fixed');
    },
    [[['/t/:a', { a: 'fixed' }]]],
  ],
  [
    '@NspParam, and io.of(name) reaches the clients',
    async (d) => {
      @d.SocketController('/t/:id')
      class C {
        @d.OnMessage('go') go(@d.NspParam('id') id: string, @d.SocketIO() io: any) {
          io.of(`/t/${id}`).emit('id', id);
        }
      }
      return (await (await serveWith(d, { controllers: [C] })).join('/t/7')).send('go');
    },
    [['id', '7']],
  ],
  [
    'a list that is left out is empty',
    async (d) => {
      const log: string[] = [];
      greeter(d, undefined);
      greeter(d, '/unlisted');
      logger(d, log, 'unlisted');
      return [await (await serveWith(d, {})).visit('/', '/unlisted'), log];
    },
    [[[], UNKNOWN], []],
  ],
  [
    'a glob may match nothing',
    async (d) =>
      (
        await serveWith(d, {
          controllers: [greeter(d, undefined)],
          middlewares: [`${__dirname}/none/*.js`],
        })
      ).visit('/'),
    [admitted()],
  ],
  [
    'without io or port, its server can be attached later',
    async (d) => {
      const container = singletons();
      const app = new d.SocketControllers({ container, controllers: [greeter(d, '/a')] });
      return [
        app.io.httpServer,
        app.container === container,
        app.transformOptions,
        app.controllers[0].metadata.namespace,
      ];
    },
    [undefined, true, { transform: true }, '/a'],
  ],
  [
    'a socket stays when @OnConnect throws',
    async (d) => {
      @d.SocketController()
      class C {
        @d.OnConnect() @d.EmitOnFail('sorry') enter() {
          throw new Error('broken');
        }
        @d.OnMessage('go') @d.EmitOnSuccess('got') go() {
          return 1;
        }
      }
      return (await talkTo(d, C)).send('go');
    },
    [
      ['sorry', 'broken'],
      ['got', 1],
    ],
  ],
  [
    'nothing waits for a hook',
    async (d) => {
      const [log, left] = [[] as string[], deferred()];
      const hang = (entry) => new Promise(() => log.push(entry));
      @d.SocketController()
      class Slow {
        @d.OnConnect() enter() {
          return hang('slow in');
        }
        @d.OnDisconnect() leave() {
          return hang('slow out');
        }
      }
      @d.SocketController()
      class Quick {
        @d.OnConnect() enter() {
          log.push('quick in');
        }
        @d.OnMessage('go') go() {
          log.push('go');
        }
        @d.OnDisconnecting() leaving(@d.SocketRooms() rooms: any) {
          log.push(`in ${rooms.size} room`);
        }
        @d.OnDisconnect() leave(@d.SocketRooms() rooms: any) {
          left.resolve([...log, `in ${rooms.size} rooms`]);
        }
      }
      const { send, socket } = await (await serveWith(d, { controllers: [Slow, Quick] })).join();
      await send('go');
      socket.disconnect();
      return left.promise;
    },
    ['slow in', 'quick in', 'go', 'in 1 room', 'slow out', 'in 0 rooms'],
  ],
  [
    'a middleware runs in the namespaces that it names',
    async (d) => {
      const log: string[] = [];
      const middlewares = [
        logger(d, log, 'name', { namespace: '/internal' }),
        logger(d, log, 'pattern', { namespace: '/t/:id(\\d+)' }),
        logger(d, log, 'list', { namespace: ['/public', /^\/t\//] }),
        logger(d, log, 'regexp', { namespace: /^\/(?!t|public)/ }),
      ];
      const { visit } = await serveWith(d, { controllers: [greeter(d, '/:path+')], middlewares });
      await visit('/', '/public', '/Internal/', '/t/1', '/t/x');
      return log;
    },
    [
      'list /public',
      'name /Internal/',
      'regexp /Internal/',
      'pattern /t/1',
      'list /t/1',
      'list /t/x',
    ],
  ],
  [
    "middleware runs by priority, and in its place among the program's own",
    async (d) => {
      const log: string[] = [];
      const own = (label) => (_socket, next) => (log.push(label), next());
      const middlewares = [
        logger(d, log, 'late', { priority: 2 }),
        logger(d, log, 'a'),
        logger(d, log, 'b'),
        logger(d, log, 'early', { priority: -1 }),
      ];
      const { io, visit } = await serveWith(d, { middlewares }, (io) =>
        io.use(own('before')).of('/older'),
      );
      io.use(own('after'));
      await visit('/', '/older');
      return log;
    },
    ['before', 'early /', 'a /', 'b /', 'late /', 'after'],
  ],
  [
    'a refused client gets the message and the data',
    async (d) => {
      @d.Middleware()
      class Closed {
        use = (_socket, next) => next(Object.assign(new Error('Closed'), { data: { until: 12 } }));
      }
      const { join } = await serveWith(d, {
        controllers: [greeter(d, '/a')],
        middlewares: [Closed],
      });
      return join('/a').catch(({ message, data }) => [message, data]);
    },
    ['Closed', { until: 12 }],
  ],
];
