import { ControllerError, currentCall } from 'socket.io-driver';
import {
  liveStore,
  presenceStore,
  statusStore,
  streamStore,
  watchPresence,
} from 'socket.io-driver/client';
import { live, presence } from 'socket.io-driver/realtime';
import { reactive, ref } from 'vue';
import { copyOf } from '../../../lib/client/stores/copy';
import { valueKey } from '../../../lib/client/stores/value-key';
import { clientOf, recorder, watching } from '../../realtime/support';
import { collect, next, roundTrip } from '../../support/loopback';
import { following, start } from './support';

function counting() {
  const log = recorder();
  async function* count(last: number) {
    const { signal } = currentCall();
    log.push('open');
    for (let n = 1; n <= last; n++) yield n;
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    log.push('abort');
  }
  return { log, count };
}

describe('any store', () => {
  test('tells each subscription at once and of each change, until it is stopped', async () => {
    const { client, drop } = await start({});
    const store = statusStore(client);
    const listener = jest.fn();
    const [stopOne, stopOther] = [store.subscribe(listener), store.subscribe(listener)];
    stopOne();
    stopOne();
    const status = following(store);
    drop();
    await status.is('reconnecting');
    stopOther();
    await status.is('connected');
    client.dispose();
    expect(listener.mock.calls).toEqual([['connected'], ['connected'], ['reconnecting']]);
    expect(status.states).toEqual(['connected', 'reconnecting', 'connected', 'closed']);
  });

  test("a listener's failure goes to onError, and the others are still told", async () => {
    const { client } = await start(presence());
    const store = presenceStore(client);
    store.subscribe(() => {
      throw new Error('Bad listener');
    });
    await following(store).until(({ length }) => length);
    expect(client.errors.seen.map(({ message }) => message)).toEqual(Array(2).fill('Bad listener'));
  });

  test.each<[RegExp, (client) => unknown]>([
    [/statusStore\(\) takes a client/, () => statusStore(undefined as any)],
    [/streamStore\(\) takes a client/, ({ socket }) => streamStore<any, any>(socket, 'a')],
    [/liveStore\(\) takes a client/, ({ socket }) => liveStore(socket, 'a')],
    [/a room's name/, (client) => presenceStore(client, 7 as any)],
    [/name of a live value/, (client) => liveStore(client, undefined as any)],
    [/name of a stream/, (client) => streamStore<any, any>(client, undefined)],
    [/subscribe\(\) takes a function/, (client) => statusStore(client).subscribe({} as any)],
    [/wrapper needs all/, ({ socket }) => presenceStore({ socket, dispose() {} } as any)],
    [/wrapper needs all/, ({ socket }) => watchPresence({ socket, dispose() {} } as any, () => {})],
  ])('misuse is named: %s', async (message, use) => {
    const { client } = await start({});
    expect(() => use(client)).toThrow(message);
  });

  test.each([
    ['maps', (n) => new Map([['a', n]])],
    ['sets', (n) => new Set([n])],
  ])('%s among the arguments are compared by value', (_, make) => {
    expect(valueKey(make(1))).toBe(valueKey(make(1)));
    expect(valueKey(make(1))).not.toBe(valueKey(make(2)));
  });

  test('a copy of the arguments shares nothing that could be changed in place', () => {
    const make = () => ({ at: new Date(1), tags: new Set([[1]]), byId: new Map([[1, { n: 1 }]]) });
    const given = make();
    const copy = copyOf(given);
    given.at.setTime(2);
    given.tags.forEach((tag) => tag.push(2));
    given.byId.get(1)!.n++;
    expect(copy).toEqual(make());
  });
});

describe.each<[string, (client) => any]>([
  ['in a ref', (client) => ref(client).value],
  ['deep in a reactive object', (client) => reactive({ a: { client } }).a.client],
  ['copied, with a dispose of its own', (client) => ({ ...client, dispose() {} })],
])('a client %s', (_, wrap) => {
  test('serves every store and watchPresence, beside the client itself', async () => {
    const scope = jest.fn(() => 'all');
    const methods = { count: counting().count, value: live({ scope, read: () => 7 }) };
    const { client, connect } = await start({ extends: [presence()], methods });
    const wrapped = wrap(client);
    const [plain, list] = [watching(client), watching(wrapped)];
    const members = following(presenceStore(wrapped));
    const status = following(statusStore(wrapped));
    const values = [client, wrapped].map((it) => following(liveStore(it, 'value')));
    await following(streamStore<any, any>(wrapped, 'count', 2)).until(({ items }) => items[1]);
    await Promise.all([list.until(({ length }) => length), values[1].is('live')]);
    await members.until(({ length }) => length);
    expect(scope).toHaveBeenCalledTimes(1);

    list.stop();
    members.stop();
    await roundTrip(client.socket);
    await connect('/a');
    await plain.until(({ length }) => length === 2);
    client.dispose();
    expect([status.states.at(-1), values[1].states.at(-1).status]).toEqual(['closed', 'error']);
  });

  test("hands a stream store's failing listener to onError", async () => {
    const { client } = await start({});
    streamStore<any, any>(wrap(client), { name: 'count', skip: true }).subscribe(() => {
      throw new Error('Bad listener');
    });
    expect(client.errors.seen.map(({ message }) => message)).toEqual(['Bad listener']);
  });
});

describe('presence', () => {
  test('stores share one request, which ends after the last', async () => {
    const { client, socket, serverSocket, connect } = await start(presence());
    const asked = recorder();
    serverSocket().onAny(asked.push);
    const stores = [client, clientOf(socket)].map((it) => presenceStore(it));
    await roundTrip(socket);
    const first = following(stores[0]);
    await first.until(({ length }) => length);
    const known = stores[1].get();
    const second = following(stores[1]);
    expect(second.states).toHaveLength(1);
    expect(second.states[0]).toBe(known);
    expect(known).toHaveLength(1);

    first.stop();
    await connect('/a');
    await second.until(({ length }) => length === 2);
    expect(known).toHaveLength(1);
    second.stop();
    await asked.until((seen) => seen.includes('presence:unwatch'));
    expect(asked.seen).toEqual(['no such method', 'presence:watch', 'presence:unwatch']);
  });

  test('a request that callsPerSecond refuses after a reconnect is made again', async () => {
    const { client, socket, drop } = await start(presence(), {}, { limits: { callsPerSecond: 5 } });
    const answers: any[] = [];
    const list = watching(client);
    const [{ key }] = await list.until(({ length }) => length);
    socket.once('disconnect', () => {
      for (let n = 0; n < 10; n++) socket.emit('no such method', (it) => answers.push(it));
    });
    const asked = recorder();
    socket.onAnyOutgoing((event) => event === 'presence:watch' && asked.push(event));
    drop();
    await list.until(([member]) => member && member.key !== key);
    expect(answers.at(-1).error.details.limit).toBe('callsPerSecond');
    expect(asked.seen.length).toBeGreaterThan(1);
    expect(list.lists).not.toContainEqual([]);
    expect(client.errors.seen).toEqual([]);
  });

  test.each([
    ['plain', (run) => run],
    ['async', (run) => async () => run()],
  ])('a second, %s listener can stop itself on its first list', async (_, kind) => {
    const { client, connect } = await start(presence());
    const first = watching(client);
    await first.until(({ length }) => length);
    const done = jest.fn();
    const stop = watchPresence(
      client,
      kind(() => (stop(), done())),
    );
    await connect('/a');
    await first.until(({ length }) => length === 2);
    expect(done).toHaveBeenCalledTimes(1);
    expect(client.errors.seen).toEqual([]);
  });

  test('a second listener with a mistake of its own is reported once', async () => {
    const { client, socket } = await start(presence());
    await watching(client).until(({ length }) => length);
    watchPresence(client, (members: any) => members.no.such);
    await roundTrip(socket);
    expect(client.errors.seen).toEqual([expect.any(TypeError)]);
  });
});

describe('streamStore', () => {
  test('each has a stream of its own, from its first subscriber until its last', async () => {
    const { log, count } = counting();
    const { client, socket } = await start({ methods: { count } });
    const [store, other] = [1, 2].map(() => streamStore<any, any>(client, 'count', 2));
    store.subscribe(() => {})();
    await roundTrip(socket);
    await roundTrip(socket);
    expect(log.seen).toEqual([]);

    const readers = [store, store, other].map(following);
    for (const reader of readers) await reader.until(({ items }) => items.length === 2);
    expect(store.get()).toBe(readers[0].states.at(-1));
    readers[0].stop();
    await roundTrip(socket);
    expect(log.seen).toEqual(['open', 'open']);
    readers[1].stop();
    await log.until((seen) => seen.includes('abort'));

    const again = following(store);
    expect((await again.until(({ items }) => items.length > 1)).items).toEqual([1, 2]);
    expect(again.states[0].items).toEqual([]);
  });

  test('one that has ended keeps its items and its error, and is not read again', async () => {
    async function* breaks() {
      yield* [1, 2, 3];
      throw new ControllerError('BROKEN', 'It broke');
    }
    const { client, socket, serverSocket } = await start({ methods: { breaks } });
    const store = streamStore<any, any>(client, { name: 'breaks', maxItems: 2 });
    const first = following(store);
    const state = await first.is('error');
    expect(state).toMatchObject({ items: [2, 3], error: { code: 'BROKEN' } });
    first.stop();
    const packets = collect(serverSocket().conn, 'message');
    expect(following(store).states).toEqual([state]);
    await Promise.all([next(serverSocket().conn, 'message'), roundTrip(socket)]);
    await roundTrip(socket);
    expect(packets).toHaveLength(2);
  });
});
