import { driver } from 'socket.io-driver';
import { collect, deferred, next, roundTrip, startServer } from '../../support/loopback';

function anotherCopy(): any {
  let copy;
  jest.isolateModules(() => (copy = require('socket.io-driver')));
  return copy;
}

const says = (text) => ({ methods: { say: () => text } });

test("two copies serve their own namespaces, behind both drivers' guards", async () => {
  const { io, connect } = await startServer({ cleanupEmptyChildNamespaces: true });
  const guardOf = (key) => (it) => (it.handshake.auth[key] ? { [key]: 1 } : false);
  io.of('/second');
  const first: any = driver(io, { guard: guardOf('a') });
  const second = anotherCopy().driver(io, { guard: guardOf('b') });
  second('/rooms/lobby', says('second, fixed'));
  first('/rooms/:id', says('first'));
  second('/second', says('second'));
  second('/*path', says('second, pattern'));
  const auth = { a: true, b: true };
  const names = ['/rooms/1', '/rooms/lobby', '/second', '/x/y'];
  const sockets = await Promise.all(names.map((name) => connect(name, { auth })));
  expect(await Promise.all(sockets.map((it) => it.emitWithAck('say')))).toEqual([
    'first',
    'second, fixed',
    'second',
    'second, pattern',
  ]);
  for (const name of names) {
    for (const half of [{ a: true }, { b: true }]) {
      await expect(connect(name, { auth: half })).rejects.toMatchObject({
        data: { code: 'UNAUTHORIZED' },
      });
    }
  }
});

test.each([
  ['/a', '/a'],
  ['/rooms/:id', '/rooms/:id'],
  ['/rooms/:id', '/rooms/1'],
])('when one has %s, set-up tells the other why it cannot have %s', async (taken, wanted) => {
  const { io } = await startServer({ cleanupEmptyChildNamespaces: true });
  driver(io)(taken, {});
  expect(() => anotherCopy().driver(io)(wanted, {})).toThrow(
    `another copy of socket.io-driver has set up ${taken}`,
  );
});

test.each([
  ['/a', '/a'],
  ['/rooms/:id', '/rooms/1'],
])('a reloaded copy takes %s over once it is removed', async (label, name) => {
  const { io, client } = await startServer({ cleanupEmptyChildNamespaces: true });
  const handle: any = driver(io)(label, says('old'));
  const socket = await client({ reconnection: true, reconnectionDelay: 1 }).connect(name);
  const reopened = next(socket.io, 'reconnect');
  await handle.remove();
  await reopened;
  anotherCopy().driver(io)(label, says('new'));
  expect(await socket.emitWithAck('say')).toBe('new');
});

test('missed events arrive once', async () => {
  const { io, connect } = await startServer({ connectionStateRecovery: {} });
  const left = deferred();
  driver(io, { guard: async () => {} });
  anotherCopy().driver(io)('/', { disconnected: left.resolve });
  const socket = await connect('/');
  await roundTrip(socket);
  const news = collect(socket, 'news');
  socket.io.engine.close();
  await left.promise;
  io.emit('news', 1);
  await roundTrip(socket.connect());
  expect(news).toEqual([1]);
});
