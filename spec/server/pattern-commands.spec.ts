import { next, roundTrip } from '../support/loopback';
import { network } from '../support/network';
import { startDriver } from '../support/serve';

const inRooms = {
  connected: (socket) => socket.join(socket.handshake.auth.rooms),
  methods: {
    rooms(this: any) {
      return [...this.rooms].filter((room) => room !== this.id);
    },
  },
};

async function start(pattern: string | RegExp = '/boards/:id') {
  const { addNode, link } = network();
  const [here, there] = [await addNode(), await addNode()];
  // The parents get different names on the two nodes.
  there.setup('/desks/:id', inRooms);
  const [boards] = [here, there].map(({ setup }) => setup(pattern, inRooms));
  here.setup('/desks/:id', inRooms);
  for (const { setup } of [here, there]) setup('/boards/new', inRooms);
  const enter = (node, name, ...rooms) => node.connect(name, { auth: { rooms } });
  return { here, there, boards, link, enter };
}

test.each(['/boards/:id', /^\/boards\/.+$/])(
  'disconnectSockets on %s reaches each of its namespaces on every node, and no other',
  async (pattern) => {
    const { here, there, boards, link, enter } = await start(pattern);
    const leaving = [
      await enter(here, '/boards/1', 'user:1'),
      await enter(here, '/boards/%31', 'user:1'),
      await enter(there, '/boards/only-there', 'user:1'),
    ];
    const staying = [
      await enter(there, '/boards/1', 'user:2'),
      await enter(there, '/boards/1', 'user:1', 'staff'),
      await enter(there, '/desks/1', 'user:1'),
      await enter(there, '/boards/new', 'user:1'),
    ];
    const reasons = leaving.map((socket) => next(socket, 'disconnect'));
    boards.namespace.in('user:1').except('staff').disconnectSockets();
    expect(await Promise.all(reasons)).toEqual(leaving.map(() => 'io server disconnect'));
    await Promise.all(staying.map(roundTrip));
    expect(link.sent.seen).toHaveLength(1);
    expect(here.io._nsps.has('/boards/only-there')).toBe(false);
  },
);

test('socketsJoin and socketsLeave do too, in order', async () => {
  const { here, there, boards, enter } = await start();
  const sockets = [
    await enter(here, '/boards/1', 'a'),
    await enter(there, '/boards/2', 'a'),
    await enter(there, '/boards/2', 'b'),
  ];
  boards.namespace.in('a').socketsJoin(['c', 'd']);
  boards.namespace.socketsLeave('c');
  await roundTrip(sockets[0]);
  expect(await Promise.all(sockets.map((it) => it.emitWithAck('rooms')))).toEqual([
    ['a', 'd'],
    ['a', 'd'],
    ['b'],
  ]);
});

test('local stays on this node, and true closes the connection', async () => {
  const { here, there, boards, link, enter } = await start();
  const connection = here.client();
  await enter(connection, '/boards/1');
  const [sibling, far] = [await enter(connection, '/desks/1'), await enter(there, '/boards/1')];
  boards.namespace.local.disconnectSockets(true);
  await next(sibling, 'disconnect');
  expect([await far.emitWithAck('rooms'), link.sent.seen]).toEqual([[], []]);
});

test('they work with no adapter, without a warning, and after a reload', async () => {
  const warn = jest.spyOn(console, 'warn');
  const { setup, connect } = await startDriver();
  await setup('/boards/:id', {}).remove();
  const boards = setup('/boards/:id', {});
  const socket = await connect('/boards/1');
  boards.namespace.disconnectSockets();
  expect(await next(socket, 'disconnect')).toBe('io server disconnect');
  expect(warn).not.toHaveBeenCalled();
});
