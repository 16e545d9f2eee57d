import { ControllerError } from 'socket.io-driver';
import { liveStore, presenceStore } from 'socket.io-driver/client';
import { live, presence } from 'socket.io-driver/realtime';
import { useLive } from 'socket.io-driver/vue';
import { effectScope, ref } from 'vue';
import { watching } from '../../realtime/support';
import { afterTest, next, roundTrip } from '../../support/loopback';
import { following, start } from './support';

const never = () => new Promise(() => {});

/** The first user is ann. Nobody but ann and bob has an inbox. */
async function startInbox() {
  const userOf = ({ handshake }) => handshake.auth.user ?? 'ann';
  const inbox = live({
    scope(socket) {
      if (!['ann', 'bob'].includes(userOf(socket))) throw new ControllerError('NO', 'No inbox');
      return userOf(socket);
    },
    read: ({ scope }) => ({ owner: scope, folders: ['sent'] }),
  });
  const server = await start({ extends: [presence({ key: userOf })], methods: { inbox } });
  server.setup('/', {});
  // It holds the connection open, so that the socket can leave and join at any moment.
  await next(server.socket.io.socket('/').connect(), 'connect');
  afterTest(() => server.socket.io.socket('/').disconnect());
  const signIn = (user: string) => {
    server.socket.auth = { user };
    server.socket.connect();
  };
  const store = liveStore(server.client, 'inbox');
  const page = following(store);
  await page.is('live');
  // Socket.IO closes the connection for a packet that comes after its socket has been removed.
  await roundTrip(server.socket);
  return { ...server, signIn, store, page };
}

const closes = ({ client }) => new Promise((resolve) => client.onStatus(resolve));

describe.each<[string, (server) => unknown]>([
  ['the page disconnects', ({ socket }) => socket.disconnect()],
  ['the server disconnects', (it) => (it.serverSocket().disconnect(), closes(it))],
  [
    'access is revoked',
    (it) => (it.serverSocket().emit('auth:revoked'), it.serverSocket().disconnect(), closes(it)),
  ],
])('after %s, the next user', (_, signOut) => {
  test("sees none of the last one's data or changes", async () => {
    const server = await startInbox();
    const { client, page, signIn, store } = server;
    const { folders } = store.get().data;
    const left = liveStore(client, 'inbox');
    following(left).stop();
    void store.mutate((it) => ({ ...it, draft: 'from ann' }), never);
    await signOut(server);
    await roundTrip(server.socket.io.socket('/'));
    expect(store.get().data.owner).toBe('ann');

    signIn('bob');
    const first = page.states.length - 1;
    const others = [left, liveStore(client, 'inbox')].map((it) => following(it).states);
    const { data } = await page.is('live');
    for (const states of [page.states.slice(first), ...others]) {
      expect(states).toEqual([
        { status: 'loading' },
        { status: 'live', data: { owner: 'bob', folders } },
      ]);
    }
    expect(data.folders).toBe(folders);
  });
});

test('a user who is refused sees no data, and the one after is not refused with them', async () => {
  const { page, signIn, socket } = await startInbox();
  socket.disconnect();
  await roundTrip(socket.io.socket('/'));
  signIn('eve');
  expect(await page.until(({ error }) => error?.code === 'NO')).toHaveProperty('data', undefined);
  socket.disconnect();
  await roundTrip(socket.io.socket('/'));
  signIn('bob');
  expect((await page.is('live')).data.owner).toBe('bob');
});

test('a listener that connects again at once keeps the data, unless the page disconnected', async () => {
  const { page, serverSocket, socket, store } = await startInbox();
  socket.on('disconnect', () => socket.active || socket.connect());
  serverSocket().disconnect();
  await page.is('stale');
  await page.is('live');
  expect(page.states.slice(1).map(({ data }) => data)).not.toContain(undefined);
  socket.disconnect();
  expect(store.get()).toEqual({ status: 'loading' });
  socket.off('disconnect');
});

test('a hook that skips does not keep the data for the next user', async () => {
  const { client, signIn, socket } = await startInbox();
  const [scope, skip] = [effectScope(), ref(false)];
  afterTest(() => scope.stop());
  const { data } = scope.run(() =>
    useLive<any, any>(client, () => ({ name: 'inbox', skip: skip.value })),
  )!;
  await roundTrip(socket);
  skip.value = true;
  await roundTrip(socket);
  expect(data.value).toHaveProperty('owner', 'ann');
  socket.disconnect();
  signIn('bob');
  expect(data.value).toBeUndefined();
});

test("the next user does not see the last one's presence list", async () => {
  const { client, signIn, socket } = await startInbox();
  const members = following(presenceStore(client));
  await members.until(({ length }) => length);
  socket.disconnect();
  await roundTrip(socket.io.socket('/'));
  signIn('bob');
  expect([members.states.at(-1), presenceStore(client).get()]).toEqual([[], []]);
  expect(watching(client).lists).toEqual([]);
  await members.until(([first]) => first?.key === 'bob');
});
