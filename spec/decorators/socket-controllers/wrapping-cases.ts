import { Container, Inject, Service, Token } from 'typedi';
import { deferred } from '../../support/loopback';
import { type Case, serveWith, singletons, talkTo } from './harness';

// Containers and interceptors: what stands around a method.

const tag = (label) => ({ use: async (_context, next) => `${label}(${await next()})` });

export const wrappingCases: Case[] = [
  [
    'the container is asked for each event and each connection, and not before',
    async (d) => {
      const asked: string[] = [];
      @d.Middleware()
      class M {
        use(_socket, next) {
          next();
        }
      }
      @d.SocketController()
      class C {
        count = 0;
        @d.OnMessage('go') @d.EmitOnSuccess('count') go() {
          return ++this.count;
        }
      }
      const container = { get: (type) => (asked.push(type.name), new type()) };
      const { join } = await serveWith(d, { container, controllers: [C], middlewares: [M] });
      asked.push('set up');
      const { send } = await join();
      await send('go');
      return [await send('go'), asked];
    },
    [
      [
        ['count', 1],
        ['count', 1],
      ],
      ['set up', 'M', 'C', 'C'],
    ],
  ],
  [
    'a container may be filled after set-up, and until then its error is a failure',
    async (d) => {
      const instances: unknown[] = [];
      @d.SocketController()
      class C {
        @d.OnMessage('go') @d.EmitOnSuccess('got') @d.EmitOnFail('failed') go() {
          return 1;
        }
      }
      const get = () => {
        if (instances.length) return instances[0];
        throw new Error('Not yet');
      };
      const { send } = await talkTo(d, C, { container: { get } });
      await send('go');
      instances.push(new C());
      return send('go');
    },
    [
      ['failed', 'Not yet'],
      ['got', 1],
    ],
  ],
  [
    "typedi's scoped containers give each event its own services",
    async (d) => {
      const EVENT = new Token<string>();
      @d.SocketController()
      @Service()
      class C {
        constructor(@Inject(EVENT) private text: string) {}
        @d.OnMessage('go') @d.EmitOnSuccess('got') go() {
          return this.text;
        }
      }
      const { send } = await talkTo(d, C, {
        container: Container,
        scopedContainerGetter: ({ socket, messageArgs: [text] }) =>
          Container.of(socket.id + text).set(EVENT, text),
        scopedContainerDisposer: (scoped) => Container.reset(scoped.id),
      });
      await send('go', 'a');
      return send('go', 'b');
    },
    [
      ['got', 'a'],
      ['got', 'b'],
    ],
  ],
  [
    'a scoped container is disposed of when its method has settled, even by failing',
    async (d) => {
      const [log, work] = [[] as string[], deferred()];
      @d.SocketController()
      class C {
        @d.OnMessage('slow') slow() {
          return work.promise;
        }
        @d.OnMessage('fail') fail() {
          throw new Error('broken');
        }
      }
      const { send, settled } = await talkTo(d, C, {
        scopedContainerGetter: ({ eventName }) => ({ ...singletons(), eventName }),
        scopedContainerDisposer: ({ eventName }) => log.push(eventName),
      });
      await send('slow');
      await send('fail');
      work.resolve();
      await settled();
      return log;
    },
    ['fail', 'slow'],
  ],
  [
    'the context of each kind of event',
    async (d) => {
      const [contexts, left] = [[] as any[], deferred()];
      @d.SocketController('/t/:id')
      class C {
        @d.OnConnect() enter() {}
        @d.OnMessage('go') go() {}
        @d.OnDisconnecting() leaving() {}
        @d.OnDisconnect() leave() {
          left.resolve();
        }
      }
      const scopedContainerGetter = (context) => (contexts.push(context), singletons());
      const { io, join } = await serveWith(d, { controllers: [C], scopedContainerGetter });
      const client = await join('/t/7');
      const { id } = client.socket;
      await client.ask('go', 1, 2);
      await client.send('go');
      client.socket.disconnect();
      await left.promise;
      return contexts.map(
        ({ socket, socketIo, ...rest }) => socket.id === id && socketIo === io && rest,
      );
    },
    [
      { eventType: 1 },
      { eventType: 0, eventName: 'go', messageArgs: [1, 2], ack: expect.any(Function) },
      { eventType: 0, eventName: 'go', messageArgs: [undefined], ack: null },
      { eventType: 3 },
      { eventType: 2 },
    ].map((it) => ({ ...it, nspParams: { id: '7' } })),
  ],
  [
    'the order of interceptors',
    async (d) => {
      class Made {
        use(context, next) {
          return tag('made').use(context, next);
        }
      }
      @d.SocketController()
      @d.UseInterceptor(tag('class'))
      class C {
        @d.OnConnect() @d.EmitOnSuccess('in') enter() {
          return 'hook';
        }
        @d.OnMessage('go')
        @d.EmitOnSuccess('got')
        @d.UseInterceptor(Made)
        @d.UseInterceptor(tag('first'), tag('second'))
        go() {
          return 'method';
        }
      }
      const { send, settled } = await talkTo(d, C);
      await settled();
      return send('go');
    },
    [
      ['in', 'class(hook)'],
      ['got', 'class(made(second(first(method))))'],
    ],
  ],
  [
    'an interceptor changes the arguments before they are converted, and next() is synchronous',
    async (d) => {
      class Note {
        text!: string;
      }
      const wrap = {
        use(context, next) {
          context.messageArgs = [{ text: context.messageArgs?.[0] ?? 'none' }];
          return `${next()}!`;
        },
      };
      @d.SocketController()
      @d.UseInterceptor(wrap)
      class C {
        @d.OnConnect() @d.EmitOnSuccess('in') enter(@d.MessageBody() note: Note) {
          return note.text;
        }
        @d.OnMessage('go') @d.EmitOnSuccess('got') go(@d.MessageBody() note: Note) {
          return note instanceof Note && note.text;
        }
      }
      return (await talkTo(d, C)).send('go', 'hi');
    },
    [
      ['in', 'none!'],
      ['got', 'hi!'],
    ],
  ],
  [
    'an interceptor may skip the method, fail, recover or acknowledge, and runs the method once',
    async (d) => {
      let runs = 0;
      const ways = {
        skip: () => 'skipped',
        fail: () => Promise.reject(new Error('No')),
        async recover(_context, next) {
          await null;
          try {
            return next();
          } catch {
            return 'recovered';
          }
        },
        ack: ({ ack }, next) => ack(next()),
        twice: (_context, next) => [next(), next()],
      };
      @d.SocketController()
      class C {
        @d.OnMessage('go')
        @d.EmitOnSuccess('got')
        @d.EmitOnFail('failed')
        @d.SkipEmitOnEmptyResult()
        @d.UseInterceptor({ use: (context, next) => ways[context.messageArgs[0]](context, next) })
        go(@d.MessageBody() way: string) {
          if (way !== 'broken') return ++runs;
          throw new Error('broken');
        }
        @d.OnMessage('broken')
        @d.EmitOnSuccess('got')
        @d.UseInterceptor({ use: ways.recover })
        broken() {
          return this.go('broken');
        }
      }
      const { ask } = await talkTo(d, C);
      for (const way of ['skip', 'fail', 'ack', 'twice']) await ask('go', way);
      return ask('broken');
    },
    [
      ['got', 'skipped'],
      ['failed', 'No'],
      ['ack', 1],
      ['got', [2, null]],
      ['got', 'recovered'],
    ],
  ],
];
