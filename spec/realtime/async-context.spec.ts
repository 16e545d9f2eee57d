import { AsyncLocalStorage } from 'node:async_hooks';
import { authenticated, authorized, feed, live, recheck, wake } from 'socket.io-driver/realtime';
import { startDriver } from '../support/serve';
import { NEVER, subscribe } from './live-support';
import { recorder, stopClock } from './support';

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

describe('verify and allow', () => {
  /** Notes the store that each of Ann's callbacks sees. */
  async function enter({ interval = NEVER, life = NEVER, isAllowed = (): boolean => true } = {}) {
    const user = new AsyncLocalStorage<string>();
    const seen = { verify: recorder(), allow: recorder(), disconnected: recorder() };
    const note = (name: keyof typeof seen) => seen[name].push(user.getStore());
    const server = await startDriver({ onError() {} });
    const rooms = server.setup('/rooms/:room', {
      extends: [
        authenticated({
          verify: () => (note('verify'), { user: { id: 'ann' }, expiresAt: Date.now() + life }),
        }),
        authorized({ allow: () => (note('allow'), isAllowed()), interval }),
      ],
      created: (namespace) => void namespace.use((_socket, next) => user.run('ann', next)),
      disconnected: () => note('disconnected'),
    });
    const ann = await server.connect('/rooms/1');
    const recheckAsBob = () => user.run('bob', () => recheck(rooms.namespace));
    const twice = (name: keyof typeof seen) => seen[name].until(({ length }) => length >= 2);
    return { ann, seen, recheckAsBob, twice };
  }

  test("see their socket's store, whoever calls recheck", async () => {
    const { seen, recheckAsBob } = await enter();
    await recheckAsBob();
    expect([seen.verify.seen, seen.allow.seen]).toEqual([
      ['ann', 'ann'],
      ['ann', 'ann'],
    ]);
  });

  test('see it when a failed recheck is tried again, as do the hooks of a revoked socket', async () => {
    const isAllowed = jest.fn(() => true);
    const { seen, recheckAsBob } = await enter({ isAllowed });
    isAllowed.mockReturnValue(false).mockImplementationOnce(() => {
      throw new Error('The database is down');
    });
    await recheckAsBob();
    expect(await seen.disconnected.until(({ length }) => length)).toEqual(['ann']);
    expect(seen.allow.seen).toEqual(['ann', 'ann', 'ann']);
  });

  test('see it at each interval', async () => {
    const { twice } = await enter({ interval: 200 });
    expect(new Set([...(await twice('verify')), ...(await twice('allow'))])).toEqual(
      new Set(['ann']),
    );
  });

  test('verify sees it at a renewal', async () => {
    const setClock = stopClock();
    const { ann, twice } = await enter({ life: 100 });
    ann.on('auth:renew', (answer) => answer({}));
    setClock(90);
    expect(await twice('verify')).toEqual(['ann', 'ann']);
  });
});
