import { createClient, liveStore } from 'socket.io-driver/client';
import { feed, live, wake } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { cut, RECONNECTING } from '../../server/receipts/support';
import { collect } from '../../support/loopback';
import { DAY, SAMPLE, SAMPLE_AS_JSON, serveRich } from './support';

/** Resolves with the store's data once it is live. */
function whenLive(store): Promise<any> {
  return new Promise((resolve) => {
    store.subscribe(({ status, data }) => status === 'live' && resolve(data));
  });
}

test('a live value sends a changed date alone, and equal parts keep their identity', async () => {
  let time = 0;
  const read = () =>
    Array.from({ length: 100 }, (_, id) => ({
      id: BigInt(id),
      createdAt: new Date(id),
      seenAt: new Date(id === 50 ? time : id),
      tags: new Set([new Date(id)]),
    }));
  const { socket, client, methods } = await serveRich({
    methods: {
      rows: live({ read }),
      see(this: any, at) {
        time = at;
        return wake(this.nsp, 'rows');
      },
    },
  });
  const store: any = liveStore(client, 'rows');
  const first = await whenLive(store);
  expect(first).toEqual(read());
  const batches = collect(socket, '$rpc');
  const items = () => batches.flat().filter((frame) => frame.s);

  await methods.see(0);
  expect(items()).toEqual([]);
  expect(store.get().data).toBe(first);

  await methods.see(7);
  const second = store.get().data;
  expect(second).toEqual(read());
  expect(JSON.stringify(items()).length).toBeLessThan(250);
  expect(second.filter((row, index) => row !== first[index])).toEqual([second[50]]);
  expect(second[50].createdAt).toBe(first[50].createdAt);
  expect(second[50].tags).toBe(first[50].tags);
});

test('each subscriber of a shared read gets the types, across a reconnect too', async () => {
  let value: any = SAMPLE;
  const server = await serveRich({ methods: { value: live({ read: () => value }) } });
  const sockets = await Promise.all(
    [1, 2, 3].map(() => server.newClient(RECONNECTING).connect('/a')),
  );
  const clients = sockets.map((socket) => createClient(socket));
  const stores = clients.map((client) => liveStore(client, 'value'));
  await Promise.all(stores.map(whenLive));
  expect(await server.socket.emitWithAck('value')).toEqual(SAMPLE_AS_JSON);

  value = { ...SAMPLE, n: 5n };
  await wake(server.io.of('/a'), 'value');
  expect(await Promise.all(clients.map(({ methods }) => methods.value()))).toEqual(
    Array(3).fill(value),
  );
  expect(stores.map((store) => store.get().data)).toEqual(Array(3).fill(value));
  const before = stores[0].get().data;
  await cut(sockets[0]);
  expect(await whenLive(stores[0])).toBe(before);
});

test('a rich argument is a scope, compared by value', async () => {
  const read = jest.fn(({ scope }) => scope);
  const input = z.unknown();
  const { client } = await serveRich({ methods: { same: live({ input, read }) } });
  const scopes = [
    DAY,
    new Date(+DAY + 1),
    7n,
    '7',
    DAY.toISOString(),
    '[7]',
    new Set([1]),
    ['[Set]', 1],
  ];
  const values = scopes.map((scope) => whenLive(liveStore(client, 'same', scope)));
  expect(await Promise.all(values)).toEqual(scopes);
});

test('a feed with a rich argument resumes, and its items keep their types', async () => {
  const rows = [{ id: 1, ...SAMPLE }];
  const log = feed({
    read: ({ after = 0 }: any) => rows.filter(({ id }) => id > after),
    cursor: ({ id }) => id,
    scope: (_, user) => typeof user,
  });
  const server = await serveRich({ methods: { log } });
  const socket = await server.newClient(RECONNECTING).connect('/a');
  const stream = createClient(socket).streams.log(7n);
  expect((await stream.next()).value).toEqual(rows[0]);
  const back = cut(socket);
  rows.push({ id: 2, ...SAMPLE });
  await back;
  expect((await stream.next()).value).toEqual(rows[1]);
  await stream.return();
});
