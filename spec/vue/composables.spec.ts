import { live, presence } from 'socket.io-driver/realtime';
import {
  useClient,
  useEvent,
  useLive,
  usePresence,
  useStatus,
  useStream,
} from 'socket.io-driver/vue';
import { createSSRApp, effectScope, h, nextTick, reactive, ref, watch } from 'vue';
import { renderToString } from 'vue/server-renderer';
import { drain } from '../client/scripted-server';
import { recorder } from '../realtime/support';
import { afterTest } from '../support/loopback';
import { startDriver } from '../support/serve';

// Components and Pinia run in Chromium, in spec/system. These need no page.

function until(holds: () => unknown) {
  return new Promise((resolve) => watch(holds, (it) => it && resolve(it), { immediate: true }));
}

async function start() {
  const server = await startDriver();
  const log = recorder();
  const labelOf = (socket) => `${socket.handshake.auth.name}${socket.nsp.name}`;
  server.setup('/rooms/:id', {
    extends: [presence()],
    connected: (socket) => log.push(`+${labelOf(socket)}`),
    disconnected: (socket) => log.push(`-${labelOf(socket)}`),
    methods: {
      echo: live({ scope: (_socket, value) => value, read: ({ scope }) => scope }),
      whoAmI() {
        return labelOf(this);
      },
      say(this: any, event) {
        this.emit(event, event);
      },
      async *report(progress) {
        progress('half');
        yield 'item';
      },
    },
  });
  const scope = effectScope();
  afterTest(async () => {
    scope.stop();
    await log.until((seen) => seen.filter(([sign]) => sign === '-').length * 2 === seen.length);
  });
  const options = (name) => ({ socket: { transports: ['websocket'], auth: { name } } });
  const use = <T>(run: () => T) => scope.run(run)!;
  return { ...server, log, scope, options, use };
}

test('they work in a bare effect scope, and end with it', async () => {
  const { url, log, options, scope, use } = await start();
  const client = use(() => useClient(`${url}/rooms/a`, options('ann')));
  const [status, members] = use(() => [useStatus(client), usePresence(client)]);
  const { data } = use(() => useLive(client, 'echo', 'x'));
  await until(() => data.value && members.value.length);
  expect([status.value, data.value]).toEqual(['connected', 'x']);
  scope.stop();
  await log.until((seen) => seen.includes('-ann/rooms/a'));
  await expect(client.value.methods.whoAmI()).rejects.toMatchObject({ code: 'DISCONNECTED' });
});

test('arguments follow refs, getters and reactive objects, at any depth', async () => {
  const { url, options, use } = await start();
  const [page, filter] = [ref(1), reactive({ tags: ['a'] })];
  const client = use(() => useClient(`${url}/rooms/a`, options('ann')));
  const { data, status } = use(() => useLive(client, 'echo', () => ({ page, filter })));
  await until(() => data.value);
  const first = data.value;
  filter.tags = ['a'];
  await nextTick();
  expect(data.value).toBe(first);
  filter.tags.push('b');
  page.value++;
  expect([status.value, data.value]).toEqual(['loading', undefined]);
  expect(await until(() => data.value)).toEqual({ page: 2, filter: { tags: ['a', 'b'] } });
});

test("a call in the tick of a change of user is the new user's, on the one new socket", async () => {
  const { url, log, options, use } = await start();
  const name = ref('ann');
  const clients = [1, 2].map(() => use(() => useClient(`${url}/rooms/a`, options(name))));
  expect(await clients[0].value.methods.whoAmI()).toBe('ann/rooms/a');
  name.value = 'bob';
  expect(await clients[0].value.methods.whoAmI()).toBe('bob/rooms/a');
  expect(clients[0].value.socket).toBe(clients[1].value.socket);
  expect(log.seen.filter(([sign]) => sign === '+')).toEqual(['+ann/rooms/a', '+bob/rooms/a']);
});

test('a call in the tick of a change sends its arguments as they were', async () => {
  const { url, options, use } = await start();
  const [room, form] = [ref('a'), reactive({ text: 'typed' })];
  const client = use(() => useClient(() => `${url}/rooms/${room.value}`, options('ann')));
  room.value = 'b';
  const answer = client.value.methods.echo(form);
  form.text = '';
  expect(await answer).toEqual({ text: 'typed' });
});

test('a stream and a listener that start in the tick of a change of user go on', async () => {
  const { url, options, use } = await start();
  const [name, heard] = [ref('ann'), jest.fn()];
  const client = use(() => useClient(`${url}/rooms/a`, options(name)));
  await client.value.methods.whoAmI();
  name.value = 'bob';
  client.value.on('said', heard);
  expect(await drain(client.value.streams.report(() => {}))).toEqual(['item']);
  await client.value.methods.say('said');
  expect([await client.value.methods.whoAmI(), heard.mock.calls]).toEqual([
    'bob/rooms/a',
    [['said']],
  ]);
});

test('hooks go on sharing after a change of user, although one is used in that tick', async () => {
  const { url, options, use } = await start();
  const name = ref('ann');
  const open = (room) => use(() => useClient(`${url}/rooms/${room}`, options(name)));
  const clients = [open('a'), open('a'), open('b')];
  const whoAreThey = () => Promise.all(clients.map((it) => it.value.methods.whoAmI()));
  await whoAreThey();
  name.value = 'bob';
  clients[1].value.on('said', () => {});
  await nextTick();
  expect(await whoAreThey()).toEqual(['bob/rooms/a', 'bob/rooms/a', 'bob/rooms/b']);
  const sockets = clients.map((it) => it.value.socket);
  expect([new Set(sockets).size, new Set(sockets.map(({ io }) => io)).size]).toEqual([2, 1]);
});

test.each([
  ['a', 'b', { name: 'ann' }, { name: 'bob' }],
  ['a', 'a', (send) => send({ name: 'ann' }), (send) => send({ name: 'ann' })],
])('hooks that listen during set-up share as others do: %s, %s', async (one, two, ...auths) => {
  const { url, io, use } = await start();
  const open = (room, auth) =>
    use(() => useClient(`${url}/rooms/${room}`, { socket: { transports: ['websocket'], auth } }));
  const clients = [open(one, auths[0]), open(two, auths[1])];
  for (const client of clients) client.value.on('said', () => {});
  await nextTick();
  clients.push(open(one, auths[0]));
  await Promise.all(clients.map((it) => it.value.methods.whoAmI()));
  expect([io.engine.clientsCount, io.of('/rooms/a').sockets.size]).toEqual([1, 1]);
});

test('a scope that listens and ends in one tick keeps no socket open', async () => {
  const { url, log, options, use } = await start();
  const [first, brief] = use(() => [effectScope(), effectScope()]);
  const open = (scope) => scope.run(() => useClient(`${url}/rooms/a`, options('ann')));
  await open(first).value.methods.whoAmI();
  open(brief).value.on('said', () => {});
  brief.stop();
  first.stop();
  await log.until((seen) => seen.includes('-ann/rooms/a'));
});

test("a scope that listens and ends in one tick does not pass its user's socket on", async () => {
  const { url, use } = await start();
  const open = (name) => {
    const socket = { transports: ['websocket'], auth: (send) => send({ name }) };
    return useClient(`${url}/rooms/a`, { socket });
  };
  const ann = use(() => effectScope());
  await ann.run(() => open('ann'))!.value.methods.whoAmI();
  ann.run(() => open('ann'))!.value.on('said', () => {});
  ann.stop();
  expect(await use(() => open('bob')).value.methods.whoAmI()).toBe('bob/rooms/a');
});

test("a new scope's call is answered, although the last user's scope ends after it began", async () => {
  const { url, options, use } = await start();
  const old = use(() => effectScope());
  await old.run(() => useClient(`${url}/rooms/a`, options('ann')))!.value.methods.whoAmI();
  const answer = use(() => useClient(`${url}/rooms/a`, options('bob'))).value.methods.whoAmI();
  old.stop();
  expect(await answer).toBe('bob/rooms/a');
});

test('an event and its listener may be refs, and a callback goes in a getter', async () => {
  const { url, options, use } = await start();
  const heard = recorder();
  const [event, listener] = [ref('first'), ref((text) => heard.push(`old ${text}`))];
  const client = use(() => useClient(`${url}/rooms/a`, options('ann')));
  use(() => useEvent(client, event, listener));
  await client.value.methods.say('first');
  event.value = 'second';
  listener.value = (text) => heard.push(`new ${text}`);
  for (const name of ['first', 'second']) await client.value.methods.say(name);
  const { status } = use(() => useStream(client, 'report', () => heard.push));
  await until(() => status.value === 'done');
  expect(heard.seen).toEqual(['old first', 'new second', 'half']);
});

test('nothing connects on the server: in a component, ahead of rendering or in a module', async () => {
  const { url, http, connect } = await start();
  const connections = jest.fn();
  http.on('connection', connections);
  const calls: Promise<unknown>[] = [];
  const useAll = (origin = url) => {
    const client = useClient(`${origin}/rooms/a`);
    useEvent(client, 'said', () => {});
    calls.push(client.value.methods.whoAmI().catch(({ code }) => code));
    const refs = [useStatus(client), useLive(client, 'echo').status, usePresence(client)];
    refs.push(useStream(client, 'report').status as any);
    return () => h('p', refs.map(({ value }) => value).join());
  };
  const app = createSSRApp({ setup: () => useAll() });
  app.runWithContext(() => effectScope().run(useAll));
  effectScope().run(() => useAll(''));
  expect(await renderToString(app)).toBe('<p>connecting,loading,,streaming</p>');
  expect(await Promise.all(calls)).toEqual(Array(3).fill('DISCONNECTED'));
  await connect('/');
  expect(connections).toHaveBeenCalledTimes(1);
});

test.each<[RegExp, (client) => unknown]>([
  [/takes a URL or a namespace/, () => useClient(ref() as any)],
  [/"auth" belongs in "socket"/, () => useClient('/a', { auth: {} } as any)],
  [/function to call on "said"/, (client) => useEvent(client, 'said', undefined as any)],
  [/name of a stream/, (client) => useStream<any, any>(client, undefined)],
  [/name of a live value/, (client) => useLive(client, undefined as any)],
  [/"maxItems" is not a known key/, (client) => useLive(client, { name: 'a', maxItems: 1 } as any)],
  [/useLive\(\) takes a client/, () => useLive(ref() as any, 'a')],
])('misuse is named: %s', (message, use) => {
  expect(() => effectScope().run(() => use(useClient('/a')))).toThrow(message);
});
