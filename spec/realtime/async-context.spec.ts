import { AsyncLocalStorage } from 'node:async_hooks';
import { feed, live, recheck, wake } from 'socket.io-driver/realtime';
import { startDriver } from '../support/serve';
import { NEVER, subscribe } from './live-support';

/** Middleware puts the caller's name into `user`, as for a tenant's database or a transaction. */
async function start(value: (user: AsyncLocalStorage<string>) => object) {
  const user = new AsyncLocalStorage<string>();
  const server = await startDriver();
  server.setup('/rooms/:room', {
    use: [({ socket }, next) => user.run(socket.handshake.auth.user, next)],
    methods: {
      value: value(user),
      wakeAll: () => wake(server.io.of('/rooms/1'), 'value').then(() => true),
      recheckAll: () => recheck(server.io).then(() => true),
    },
  });
  const ann = await server.connect('/rooms/1', { auth: { user: 'ann' } });
  const bob = await server.connect('/rooms/2', { auth: { user: 'bob' } });
  const subscription = subscribe(ann, 'value');
  await subscription.until(({ items }) => items.length);
  return { bob, subscription };
}

test("scope sees its subscriber's store, whoever has access checked again", async () => {
  const seen: unknown[] = [];
  const { bob } = await start((user) =>
    live({ scope: () => (seen.push(user.getStore()), user.getStore()), read: (it) => it.scope }),
  );
  await bob.emitWithAck('recheckAll');
  expect(seen).toEqual(['ann', 'ann']);
});

test("a live value's read sees no store, of a subscriber or of a writer", async () => {
  const seen: unknown[] = [];
  const { bob } = await start((user) => live({ read: () => seen.push(user.getStore()) }));
  await bob.emitWithAck('wakeAll');
  expect(seen).toEqual([undefined, undefined]);
});

test.each(['wakeAll', 'recheckAll'])(
  "a feed's read does not see the store of the caller of %s",
  async (method) => {
    const seen = new Set<unknown>();
    let last = 1;
    const { bob, subscription } = await start((user) =>
      feed({
        scope: () => last,
        read: ({ after }) => (seen.add(user.getStore()), after === last ? [] : [last]),
        cursor: Number,
        pollInterval: NEVER,
      }),
    );
    last = 2;
    await bob.emitWithAck(method);
    await subscription.until(({ items }) => items.length === 2);
    expect([...seen]).not.toContain('bob');
  },
);
