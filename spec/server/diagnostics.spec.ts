import { AsyncLocalStorage } from 'node:async_hooks';
import { channel, subscribe, unsubscribe } from 'node:diagnostics_channel';
import { createClient } from 'socket.io-driver/client';
import { afterTest, deferred, next } from '../support/loopback';
import { serve, startDriver } from '../support/serve';

/** Each message's phases, in the order in which the messages started. */
function observe(subject) {
  const phases = new Map<any, string[]>();
  for (const phase of ['start', 'error', 'end']) {
    const name = `socket.io-driver:${subject}:${phase}`;
    const listener = (message) => phases.set(message, [...(phases.get(message) ?? []), phase]);
    subscribe(name, listener);
    afterTest(() => unsubscribe(name, listener));
  }
  return () => [...phases].map(([message, list]) => ({ ...message, phases: list.join() }));
}

test('each call publishes start, perhaps error, and end', async () => {
  const error = new Error();
  const { socket } = await serve({
    connected: (it) => it.use(([event], go) => go(event === 'refused' ? error : undefined)),
    methods: {
      sync: (n) => n,
      later(ack) {
        setImmediate(ack, 2);
      },
      fail: () => Promise.reject(error),
    },
  });
  const calls = observe('call');
  await createClient(socket).methods.sync(1);
  for (const name of ['later', 'fail', 'refused', 'unknown']) await socket.emitWithAck(name);
  expect(calls()).toMatchObject([
    {
      namespace: '/a',
      socket: { id: socket.id },
      event: 'sync',
      args: [1],
      result: 1,
      phases: 'start,end',
    },
    { event: 'later', args: [], result: 2, phases: 'start,end' },
    { event: 'fail', error, phases: 'start,error,end' },
    { event: 'refused', error, phases: 'start,error,end' },
    { event: 'unknown', error: { code: 'NOT_FOUND' }, phases: 'start,error,end' },
  ]);
});

test('each connection does too', async () => {
  const { setup, connect, open } = await startDriver();
  const left = deferred();
  setup('/ok', { disconnected: left.resolve });
  setup('/refused', { guard: () => false });
  setup('/failing', { connected: () => Promise.reject(new Error('hook')) });
  const connections = observe('connection');
  (await connect('/ok')).disconnect();
  await left.promise;
  await connect('/refused').catch(() => {});
  await next(open('/failing'), 'disconnect');
  expect(connections()).toMatchObject([
    { namespace: '/ok', reason: 'client namespace disconnect', phases: 'start,end' },
    { namespace: '/refused', error: { code: 'UNAUTHORIZED' }, phases: 'start,error,end' },
    { namespace: '/failing', error: { message: 'hook' }, phases: 'start,error,end' },
  ]);
});

test('a store that is bound to call:start is there inside the method', async () => {
  const store = new AsyncLocalStorage();
  const start = channel('socket.io-driver:call:start');
  start.bindStore(store, (message: any) => message.event);
  afterTest(() => start.unbindStore(store));
  const { socket } = await serve({
    methods: {
      async traced() {
        await null;
        return store.getStore();
      },
    },
  });
  expect(await socket.emitWithAck('traced')).toBe('traced');
});

test('without a subscriber, nothing is published', async () => {
  const spies = ['call', 'connection'].flatMap((subject) =>
    ['publish', 'runStores'].map((method) =>
      jest.spyOn(channel(`socket.io-driver:${subject}:start`) as any, method),
    ),
  );
  const { socket } = await serve({ methods: { ping: () => 'pong' } });
  expect(await socket.emitWithAck('ping')).toBe('pong');
  expect(spies.flatMap((spy) => spy.mock.calls)).toEqual([]);
});
