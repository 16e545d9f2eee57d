import 'reflect-metadata';
import fc from 'fast-check';
import { createServer } from 'node:http';
import { OnMessage, SocketController, useSocketServer } from 'socket.io-driver/decorators';
import { toAsyncApi } from 'socket.io-driver/inspect';
import { z } from 'zod';
import { setUpChat } from '../../examples/chat/server/controllers';
import { Auction } from '../../examples/classes/auction';
import { notifications } from '../../examples/settings/controllers/notifications';
import { settings } from '../../examples/settings/controllers/settings';
import { documentOf, idleServer, INFO, parsed } from './support';

const handler = () => {};
const titlesOf = ({ operations }, action = 'receive') =>
  Object.values<any>(operations)
    .filter((it) => it.action === action)
    .map((it) => it.title);

test('a method is an operation with its request, answer and failure', async () => {
  const { info, channels, operations } = await parsed(
    documentOf({
      description: 'Sums',
      methods: { double: { description: 'Twice', input: z.number(), output: z.string(), handler } },
    }),
  );
  expect(info).toEqual(INFO);
  expect(channels.a).toMatchObject({ address: '/a', description: 'Sums' });
  expect(operations['a.method.double']).toMatchObject({
    action: 'receive',
    description: 'Twice',
    messages: [{ name: 'double', payload: { type: 'number' } }],
    reply: { messages: [{ payload: { type: 'string' } }, { payload: { required: ['error'] } }] },
  });
});

test('several arguments, none, and no schema', async () => {
  const document = documentOf({
    methods: {
      several: { input: [z.string(), z.boolean()], handler },
      none: { input: [], handler },
      open: handler,
    },
  });
  await parsed(document);
  const { messages } = document.channels.a;
  expect(messages['method.several']).toEqual({
    name: 'several',
    payload: { type: 'array', items: [{ type: 'string' }, { type: 'boolean' }], maxItems: 2 },
    'x-argument-list': true,
  });
  expect(messages['method.none'].payload).toEqual({ type: 'array', maxItems: 0 });
  expect(messages['method.open']).toEqual({ name: 'open', payload: {} });
});

test('what no client can call does not appear, and nothing of the application runs', () => {
  const run = jest.fn();
  const document = documentOf(
    {
      methods: {
        open: { input: z.any().refine(run), emit: { event: 'e', to: { room: 'secret' } }, handler },
        _secret: { description: 'secret', handler: run },
        disconnect: run,
        disconnecting: run,
      },
      emitters: { secretEmitter: run },
      guard: run,
    },
    { methods: { _secretOfMixin: run } },
  );
  expect(titlesOf(document)).toEqual(['open']);
  expect(JSON.stringify(document)).not.toMatch(/secret|disconnect/);
  expect(run).not.toHaveBeenCalled();
});

test("streams, contexts, once and '*'", async () => {
  const { operations } = await parsed(
    documentOf({
      methods: {
        words: { output: z.string(), async *handler() {} },
        rows: { cursor: (row) => row.id, handler },
        move: { once: true, handler },
        '*': handler,
      },
      contexts: { playing: { methods: { move: { input: z.number(), handler } } } },
    }),
  );
  expect(operations['a.method.words']['x-stream']).toEqual({ resumable: false });
  expect(operations['a.method.words'].reply.messages[0].payload.type).toBe('string');
  expect(operations['a.method.rows']['x-stream']).toEqual({ resumable: true });
  expect(operations['a.method.move']['x-once']).toBe(true);
  expect(operations['a.method.move']['x-stream']).toBeUndefined();
  expect(operations['a.context.playing.move']).toMatchObject({
    'x-context': 'playing',
    messages: [{ name: 'move', payload: { type: 'number' } }],
  });
  const wildcard = Object.values<any>(operations).find((it) => it.title === '*');
  expect(wildcard.messages[0].name).toBeUndefined();
});

test('events come from `events` and from `emit`', async () => {
  const emitting = (event, output) => ({ emit: { event, to: 'all' }, output, handler });
  const document = documentOf({
    events: { one: z.string(), two: [z.string(), z.number()], bare: null, declared: z.boolean() },
    methods: {
      a: emitting('said', z.number()),
      b: emitting('declared', z.number()),
      c: emitting('mixed', z.number()),
      d: emitting('mixed', z.string()),
      e: { emit: { failure: 'failed' }, handler },
    },
  });
  await parsed(document);
  const names = titlesOf(document, 'send');
  const typeOf = (name) => document.channels.a.messages[`event.${name}`].payload.type ?? 'open';
  expect(names.map((name) => `${name} ${typeOf(name)}`)).toEqual([
    'bare open',
    'declared boolean',
    'failed object',
    'mixed open',
    'one string',
    'said number',
    'two array',
  ]);
  expect(document.operations['a.method.a']['x-emits']).toEqual({ event: 'said', to: 'all' });
});

test.each([
  ['/', '/', []],
  ['/chat:lobby', '/chat:lobby', []],
  ['/a{b}?#', '/a%7Bb%7D%3F%23', []],
  ['/rooms/:id', '/rooms/{id}', ['id']],
  ['/files/:owner/*path', '/files/{owner}/{path}', ['owner', 'path']],
  ['/docs/:id{/:page}', '/docs/{id}/{page}', ['id', 'page']],
  ['/odd/:"a b"', expect.stringMatching(/^\/odd\/{a-b-\w+}$/), [expect.any(String)]],
  [/^\/team-(?<id>\d+)$/gi, null, []],
])('the namespace %s', async (namespace, address, parameters) => {
  const { io, setup } = idleServer();
  setup(namespace, { methods: { ping: handler } });
  const [channel] = Object.values<any>((await parsed(toAsyncApi(io, INFO))).channels);
  expect(channel).toMatchObject({ address, title: String(namespace) });
  expect(Object.keys(channel.parameters ?? {})).toEqual(parameters);
});

test('names that need escaping stay apart, and keep their spelling', async () => {
  const odd = [
    'a/b',
    'a~b',
    'a b',
    'a-b',
    'a.b',
    'a%2Fb',
    '#',
    '{x}',
    '日本',
    '$ref',
    '',
    '\ud800',
  ];
  const random = fc.sample(fc.string({ unit: 'binary', maxLength: 4 }), { seed: 1, numRuns: 20 });
  const names = [...new Set([...odd, ...random, 'constructor', 'failure', 'x.answer', 'x'])];
  const record = (value) => Object.fromEntries(names.map((name) => [name, value]));
  const document = documentOf({ methods: record(handler), events: record(null) });
  const { operations } = await parsed(document);
  const sent = Object.values<any>(operations).map((it) => it.messages[0].name);
  expect(sent).toEqual([...names.sort(), ...names]);
});

test('the same controllers give the same bytes, in whatever order they were set up', () => {
  const bytesOf = (order: (items: any[]) => any[]) => {
    const { io, setup } = idleServer();
    const input = z.object({
      id: z.string().default(() => String(Math.random())),
      at: z.number().default(() => Date.now()),
      day: z.string().default(() => new Date().toISOString()),
      size: z.number().default(20),
    });
    const methods = Object.fromEntries(
      order(['a', 'B', 'c']).map((it) => [it, { input, handler }]),
    );
    for (const name of order(['/x', '/y/:id', '/z'])) setup(name, { methods });
    io.of('/y/opened');
    return JSON.stringify(toAsyncApi(io, INFO));
  };
  const bytes = bytesOf((items) => items);
  expect(bytesOf((items) => items.reverse())).toBe(bytes);
  expect(new Set(bytes.match(/"default":[^,]*/g))).toEqual(new Set(['"default":20']));
});

test('two set-ups of one namespace give the same bytes in either order', () => {
  const parts = [
    { description: 'Rooms.', events: { said: z.string(), left: z.string() } },
    { description: 'Moderation.', events: { said: z.number(), left: null } },
  ];
  const [one, other] = [parts, parts.toReversed()].map((definitions) => {
    const { io, setup } = idleServer();
    for (const definition of definitions) setup('/a', definition);
    return toAsyncApi(io, INFO);
  });
  expect(JSON.stringify(one)).toBe(JSON.stringify(other));
  expect(one.channels.a.description).toBe('Moderation.\n\nRooms.');
  expect(one.channels.a.messages['event.left'].payload).toMatchObject({ type: 'string' });
});

test('it follows set-ups and removals', async () => {
  const { io, setup } = idleServer();
  await parsed(toAsyncApi(io, INFO));
  const first = setup('/a', { methods: { one: handler } });
  const second = setup('/a', { methods: { two: handler } });
  expect(titlesOf(toAsyncApi(io, INFO))).toEqual(['one', 'two']);
  await first.remove();
  expect(titlesOf(toAsyncApi(io, INFO))).toEqual(['two']);
  await second.remove();
  expect(toAsyncApi(io, INFO).channels).toEqual({});
});

test("Socket.IO's path, given to the constructor or to attach", async () => {
  const servers = [
    idleServer({ path: '/live' }).io,
    idleServer().io.attach(createServer(), { path: '/live' }),
  ];
  for (const io of servers) expect(toAsyncApi(io, INFO)['x-socket-io']).toEqual({ path: '/live' });
});

test('the settings example', async () => {
  const { io, setup } = idleServer();
  setup('/notifications', notifications);
  setup('/settings', settings);
  expect(titlesOf(await parsed(toAsyncApi(io, INFO)))).toEqual([
    'whoami',
    'load',
    'update',
    'whoami',
  ]);
});

test('the chat example', async () => {
  const { io } = idleServer();
  const history = { add: () => 1, after: () => [] };
  setUpChat(io, { history, verify: async () => undefined, receipts: true });
  const document = await parsed(toAsyncApi(io, INFO));
  const titles = titlesOf(document);
  expect(titles).toEqual(expect.arrayContaining(['askBot', 'messages', 'send', 'setPresence']));
  expect(JSON.stringify(toAsyncApi(io, INFO))).not.toContain('_presence');
});

test('class controllers', async () => {
  @SocketController('/news', { description: 'Headlines' })
  class News {
    @OnMessage('latest', { description: 'As they come' })
    async *latest() {}
  }
  const { io } = idleServer();
  const options = { middlewares: [], currentUser: () => 'x', validate: true };
  useSocketServer(io, { controllers: [Auction, News], ...options });
  const document = await parsed(toAsyncApi(io, INFO));
  expect(titlesOf(document)).toEqual(['bid', 'latest']);
  expect(titlesOf(document, 'send')).toEqual(['leader']);
  expect(document.channels.news.description).toBe('Headlines');
  expect(document.operations['news.method.latest']).toMatchObject({
    description: 'As they come',
    'x-stream': { resumable: false },
  });
});

test.each([
  [[{}, INFO], '"io" must be a Socket.IO Server'],
  [[idleServer().io], '"options" must be an object'],
  [[idleServer().io, { title: 'x' }], '"options.version" must be a string'],
  [[idleServer().io, { ...INFO, titel: 'x' }], '"options.titel" is not a known key'],
])('a mistake is named: %#', (args, message) => {
  expect(() => (toAsyncApi as any)(...args)).toThrow(`toAsyncApi(): ${message}`);
});
