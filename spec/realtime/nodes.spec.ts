import { feed, presence, wake } from 'socket.io-driver/realtime';
import { next } from '../support/loopback';
import { network } from '../support/network';
import { reading, watching } from './support';

const online = (options = {}) => ({
  extends: [presence({ key: (socket) => socket.handshake.auth.key, ...options })],
  emitters: {
    keys(this: any) {
      return this.methods._presence().map(({ key }) => key);
    },
  },
});

test("a node's very first list has the members of the others, and no handshake has left them", async () => {
  const { addNode, link } = network();
  const [one, two] = [await addNode(), await addNode()];
  const [, rooms] = [one, two].map(({ setup }) => setup('/rooms/:id', online()));
  await one.enter('/rooms/7', 'ann');
  await one.enter('/rooms/8', 'cy');
  const list = watching(await two.enter('/rooms/7', 'bob'));
  await list.is('ann', 'bob');
  expect(list.lists).toHaveLength(1);
  expect(rooms.of('/rooms/8').all.keys()).toEqual(['cy']);
  expect(JSON.stringify(link.sent.seen.map(({ text }) => text))).not.toContain('secret');
});

test('a silent node is dropped, by its own timeout, and is back when it speaks', async () => {
  const { addNode, link } = network();
  const [one, two] = [await addNode(), await addNode()];
  one.setup('/a', online({ nodeTimeout: 500 }));
  two.setup('/a', online({ nodeTimeout: 600_000 }));
  const list = watching(await two.enter('/a', 'bob'));
  const [, cy] = [await one.enter('/a', 'ann'), await one.enter('/a', 'cy')];
  await list.is('ann', 'bob', 'cy');
  link.isCut = true;
  cy.socket.disconnect();
  await list.is('bob');
  link.isCut = false;
  await list.is('ann', 'bob');
});

test('an idle node sends one small heartbeat, however many namespaces it has', async () => {
  const { addNode, link } = network();
  const { setup, client } = await addNode();
  setup('/rooms/:id', online({ nodeTimeout: 250 }));
  const { connect } = client();
  await Promise.all(
    Array.from({ length: 200 }, (_, id) => connect(`/rooms/${id}`, { auth: { key: id } })),
  );
  link.sent.seen.length = 0;
  await link.sent.until((seen) => seen.some(({ text }) => !text.includes('changes')));
  link.sent.seen.length = 0;
  const began = performance.now();
  const beats = await link.sent.until(({ length }) => length === 5);
  expect(performance.now() - began).toBeGreaterThan(4 * 45);
  expect(Math.max(...beats.map(({ text }) => text.length))).toBeLessThan(100);
});

test('a socket that comes and goes in a loop causes at most 20 messages a second', async () => {
  const { addNode, link } = network();
  const { setup, client } = await addNode();
  setup('/a', online());
  setup('/other', {});
  const { connect } = client();
  await connect('/other');
  const socket = await connect('/a', { auth: { key: 'ann' } });
  while (link.sent.seen.length < 25) await next(socket.disconnect().connect(), 'connect');
  const times = link.sent.seen.map(({ at }) => at);
  expect(Math.min(...times.slice(20).map((at, n) => at - times[n]))).toBeGreaterThanOrEqual(1000);
});

test("the rooms that a socket joins and leaves reach another node's lists", async () => {
  const { addNode, link } = network();
  const [one, two] = [await addNode(), await addNode()];
  for (const { setup } of [one, two]) setup('/rooms/:id', online({ rooms: () => true }));
  const [, bob] = [await one.enter('/rooms/7', 'ann'), await two.enter('/rooms/7', 'bob')];
  const [ann, local] = [one, two].map(({ io }) => [...io.of('/rooms/7').sockets.values()][0]);
  local.join('x');
  const list = watching(bob, 'x');
  ann.join(['x', 'y']);
  await list.is('ann', 'bob');
  ann.leave('x');
  await list.is('bob');
  // Nodes of the first release read an array.
  expect(link.sent.seen.map(({ text }) => text).join()).toContain('"rooms":["x","y"]');
});

test('a node hears the others again after io.removeAllListeners()', async () => {
  const { addNode } = network();
  const [one, two] = [await addNode(), await addNode()];
  for (const { setup } of [one, two]) setup('/a', online({ nodeTimeout: 500 }));
  const list = watching(await one.enter('/a', 'ann'));
  one.io.removeAllListeners();
  await two.enter('/a', 'bob');
  await list.is('ann', 'bob');
});

test('a node that shuts down says so before close() resolves', async () => {
  const { addNode, link } = network();
  const [one, two] = [await addNode(), await addNode()];
  for (const { setup } of [one, two]) setup('/a', online({ nodeTimeout: 600_000 }));
  const list = watching(await two.enter('/a', 'bob'));
  await one.enter('/a', 'ann');
  await list.is('ann', 'bob');
  await one.setup.close();
  link.isCut = true;
  await list.is('bob');
});

test.each(['/', '/a'])('set up again after remove(), %s has nothing twice', async (name) => {
  const { addNode } = network();
  const [one, two] = [await addNode(), await addNode()];
  const rows: number[] = [];
  const definition = () => ({
    ...online(),
    methods: {
      items: feed({
        read: ({ after = 0 }) => rows.slice(after),
        cursor: (id: number) => id,
        pollInterval: 600_000,
      }),
    },
  });
  const listeners = () =>
    [one.io.sockets, one.io.of(name), one.io.of(name).adapter].map((emitter: any) =>
      Object.fromEntries(emitter.eventNames().map((it) => [it, emitter.listenerCount(it)])),
    );
  let handle = one.setup(name, definition());
  const other = two.setup(name, definition());
  const ann = await one.enter(name, 'ann');
  ann.socket.io.reconnection(true).reconnectionDelay(1);
  const [list, stream] = [watching(ann), reading(ann.streams.items())];
  await two.enter(name, 'bob');
  await list.is('ann', 'bob');
  const before = listeners();

  for (const id of [1, 2, 3]) {
    const back = next(ann.socket, 'connect');
    await handle.remove();
    handle = one.setup(name, definition());
    await back;
    await next(ann.socket, 'presence:list');
    rows.push(id);
    wake(other.namespace, 'items');
    await stream.has(id);
  }
  await two.enter(name, 'cy');
  expect(await list.is('ann', 'bob', 'cy')).toEqual(
    ['ann', 'bob', 'cy'].map((key) => ({ key, metas: [{}] })),
  );
  expect([stream.items, listeners()]).toEqual([[1, 2, 3], before]);
});
