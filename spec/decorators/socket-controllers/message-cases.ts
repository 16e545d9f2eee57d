import { Exclude, Expose } from 'class-transformer';
import { type Case, serveWith, talkTo } from './harness';

class Account {
  name = 'Ann';
  @Exclude() password = 'secret';
  @Expose({ groups: ['staff'] }) note = 'late';
}

class Order {
  @Expose() dish!: string;
}

const describeBody = (body) => [body?.constructor.name, Object.keys(body ?? {})];

export const messageCases: Case[] = [
  [
    "a program's own decorator may apply these without a descriptor",
    async (d) => {
      const Command = (name: string) => (target, key) => {
        d.OnMessage(name)(target, key);
        d.EmitOnSuccess(`${name}ed`)(target, key);
      };
      @d.SocketController()
      class C {
        @Command('pour') pour() {
          return 'tea';
        }
      }
      return (await talkTo(d, C)).send('pour');
    },
    [['poured', 'tea']],
  ],
  [
    'a returned value is no answer, and a later ack is',
    async (d) => {
      let later;
      @d.SocketController()
      class C {
        @d.OnMessage('find') find() {
          return 'secret';
        }
        @d.OnMessage('nothing') nothing() {}
        @d.OnMessage('save') save(@d.MessageAck() ack: any) {
          later = ack;
          return 'secret';
        }
      }
      const { ask, settled } = await talkTo(d, C);
      for (const event of ['find', 'nothing', 'save']) await ask(event);
      later('done', 2);
      return settled();
    },
    [['ack', 'done', 2]],
  ],
  [
    '@MessageAck is null without a callback, and undefined outside a message',
    async (d) => {
      const seen: unknown[] = [];
      @d.SocketController()
      class C {
        @d.OnConnect() enter(@d.MessageAck() ack: any) {
          seen.push(ack);
        }
        @d.OnMessage('go') go(@d.MessageAck() ack: any) {
          seen.push(ack);
        }
      }
      await (await talkTo(d, C)).send('go', 1);
      return seen;
    },
    [undefined, null],
  ],
  [
    'a failure is not acknowledged, and the socket goes on',
    async (d) => {
      @d.SocketController()
      class C {
        @d.OnMessage('throw') throw() {
          throw new Error('broken');
        }
        @d.OnMessage('reject') async reject(@d.MessageAck() _ack: any) {
          throw new Error('broken');
        }
      }
      const { ask } = await talkTo(d, C);
      await ask('throw');
      return ask('reject');
    },
    [],
  ],
  [
    '@MessageBody({ index }) picks an argument, and never the callback',
    async (d) => {
      @d.SocketController()
      class C {
        @d.OnMessage('go')
        @d.EmitOnSuccess('got')
        go(
          @d.MessageBody({ index: 2 }) c: any,
          @d.MessageBody({ index: 1 }) b: any,
          @d.MessageBody() a: any,
        ) {
          return [a, b, typeof c];
        }
      }
      return (await talkTo(d, C)).ask('go', 'a', 'b');
    },
    [['got', ['a', 'b', 'undefined']]],
  ],
  [
    "the socket's parameters",
    async (d) => {
      let seen;
      @d.SocketController()
      class C {
        @d.OnMessage('go')
        go(
          @d.ConnectedSocket() socket: any,
          @d.SocketIO() io: any,
          @d.SocketId() id: string,
          @d.SocketRooms() rooms: any,
          @d.SocketRequest() request: any,
          @d.SocketQueryParam('transport') transport: string,
          @d.SocketQueryParam() unnamed: any,
        ) {
          seen = [
            io === socket.nsp.server,
            id === socket.id,
            rooms.has(id),
            request === socket.request,
            transport,
            unnamed,
          ];
        }
      }
      await (await talkTo(d, C)).send('go');
      return seen;
    },
    [true, true, true, true, 'websocket', undefined],
  ],
  [
    'an empty result is emitted as null, unless it is skipped',
    async (d) => {
      @d.SocketController()
      class C {
        @d.OnMessage('a') @d.EmitOnSuccess('first') @d.EmitOnSuccess('second') a() {}
        @d.OnMessage('b')
        @d.EmitOnSuccess('b')
        @d.SkipEmitOnEmptyResult()
        async b(@d.MessageBody() value: any) {
          return value;
        }
      }
      const { send } = await talkTo(d, C);
      await send('a');
      await send('b', null);
      return send('b', 0);
    },
    [
      ['first', null],
      ['second', null],
      ['b', 0],
    ],
  ],
  [
    '@EmitOnFail sends the message of an Error, and anything else as it is',
    async (d) => {
      const thrown = [new Error('Sold out'), { code: 42 }, 'text', new Account(), undefined];
      @d.SocketController()
      class C {
        @d.OnMessage('go') @d.EmitOnFail('failed') go() {
          throw thrown.shift();
        }
      }
      const { send, settled } = await talkTo(d, C);
      while (thrown.length) await send('go');
      return (await settled()).map(([, data]) => data);
    },
    ['Sold out', { code: 42 }, 'text', { name: 'Ann' }, null],
  ],
  [
    'the first errorType that fits is used, or else the decorators without one',
    async (d) => {
      class Narrow extends RangeError {}
      const errors = { narrow: new Narrow('n'), type: new TypeError('t'), other: new Error('o') };
      @d.SocketController()
      class C {
        @d.OnMessage('go')
        @d.EmitOnFail('any')
        @d.EmitOnFail('range', { errorType: RangeError })
        @d.EmitOnFail('narrow', { errorType: Narrow })
        @d.EmitOnFail('type', { errorType: TypeError })
        @d.EmitOnFail('also')
        go(@d.MessageBody() name: string) {
          throw errors[name];
        }
        @d.OnMessage('picky')
        @d.EmitOnFail('range', { errorType: RangeError })
        picky() {
          throw errors.other;
        }
      }
      const { send } = await talkTo(d, C);
      for (const name in errors) await send('go', name);
      return send('picky');
    },
    [
      ['range', 'n'],
      ['type', 't'],
      ['any', 'o'],
      ['also', 'o'],
    ],
  ],
  ...[
    ['by default', undefined, ['Order', ['dish', 'extra']], { name: 'Ann' }],
    [
      'not with transform: false',
      { transform: false },
      ['Object', ['dish', 'extra']],
      { ...new Account() },
    ],
    [
      "with the server's options",
      {
        parameterTransformOptions: { excludeExtraneousValues: true },
        resultTransformOptions: { groups: ['staff'] },
      },
      ['Order', ['dish']],
      { name: 'Ann', note: 'late' },
    ],
  ].map(([name, transformOption, body, result]): Case => [
    `bodies and results are converted ${name}`,
    async (d) => {
      let seen;
      @d.SocketController()
      class C {
        @d.OnMessage('go')
        @d.EmitOnSuccess('got')
        go(@d.MessageBody() order: Order) {
          seen = describeBody(order);
          return new Account();
        }
      }
      const [[, data]] = await (
        await talkTo(d, C, { transformOption })
      ).send('go', { dish: 'Soup', extra: 1 });
      return [seen, data];
    },
    [body, result],
  ]),
  [
    "a decorator's options replace the server's",
    async (d) => {
      let seen;
      const strict = { transform: true, transformOptions: { excludeExtraneousValues: true } };
      @d.SocketController()
      class C {
        @d.OnMessage('go')
        @d.EmitOnSuccess('staff', { transform: true, transformOptions: { groups: ['staff'] } })
        @d.EmitOnSuccess('raw')
        go(@d.MessageBody(strict) order: Order, @d.MessageBody() raw: Order) {
          seen = [order, raw].map(describeBody);
          return new Account();
        }
      }
      const { send } = await talkTo(d, C, { transformOption: { transform: false } });
      return [await send('go', { dish: 'Soup', extra: 1 }), seen];
    },
    [
      [
        ['staff', { name: 'Ann', note: 'late' }],
        ['raw', { ...new Account() }],
      ],
      [
        ['Order', ['dish']],
        ['Object', ['dish', 'extra']],
      ],
    ],
  ],
  [
    'arrays are not converted, bytes survive, and an object for a string becomes one',
    async (d) => {
      @d.SocketController()
      class C {
        @d.OnMessage('go')
        @d.EmitOnSuccess('got')
        go(
          @d.MessageBody() list: Order,
          @d.MessageBody({ index: 1 }) bytes: any,
          @d.MessageBody({ index: 2 }) text: string,
        ) {
          return [list[0] instanceof Order, Buffer.isBuffer(bytes), text, new Account()];
        }
      }
      return (await talkTo(d, C)).send('go', [{}], Buffer.from('a'), { $ne: 1 });
    },
    [['got', [false, true, '[object Object]', { ...new Account() }]]],
  ],
  [
    'each controller of a namespace gets the event, whatever the others do',
    async (d) => {
      @d.SocketController('/chat')
      class A {
        @d.OnMessage('go') go() {
          throw new Error('broken');
        }
      }
      @d.SocketController('/chat')
      class B {
        @d.OnMessage('go') go(@d.MessageAck() ack: any) {
          ack('b');
        }
      }
      return (await (await serveWith(d, { controllers: [A, B] })).join('/chat')).ask('go');
    },
    [['ack', 'b']],
  ],
  [
    "a method that other code calls emits nothing, and '*' is an ordinary name",
    async (d) => {
      @d.SocketController()
      class C {
        @d.OnMessage('go') @d.EmitOnSuccess('got') go() {
          return this.helper(1);
        }
        @d.EmitOnSuccess('helped') helper(@d.MessageBody() n: number) {
          return n + 1;
        }
        @d.OnMessage('*') @d.EmitOnSuccess('star') star(@d.MessageBody() n: number) {
          return n;
        }
      }
      const { send } = await talkTo(d, C);
      await send('other', 4);
      await send('*', 5);
      return send('go');
    },
    [
      ['star', 5],
      ['got', 2],
    ],
  ],
];
