import { Socket as TcpSocket } from 'node:net';
import { createAdapter } from '@socket.io/redis-adapter';
import { createClient as createRedis } from 'redis';
import * as client from '../../lib/client/socket-io-internals';
import * as acks from '../../lib/server/socket-io/acks';
import * as adapters from '../../lib/server/socket-io/adapters';
import * as connections from '../../lib/server/socket-io/connection';
import * as namespaces from '../../lib/server/socket-io/namespace';
import * as servers from '../../lib/server/socket-io/server';
import * as sockets from '../../lib/server/socket-io/socket';
import { collect, next, startServer } from '../support/loopback';

// Each private member that the library relies on, against the installed Socket.IO.

const server = { ...acks, ...adapters, ...connections, ...namespaces, ...servers, ...sockets };

async function pair(options = {}) {
  const started = await startServer(options);
  const accepted = next(started.io.of('/a'), 'connection');
  const one = started.client();
  return { ...started, one, remote: await one.connect('/a'), socket: await accepted };
}

test("a server's namespaces and a client's sockets are listed", async () => {
  const { io, one, socket } = await pair();
  await one.connect('/');
  expect([...server.namespacesOf(io).keys()]).toEqual(['/', '/a']);
  expect([...server.siblingsOf(socket).keys()]).toEqual(['/a', '/']);
});

test('the receiver runs ahead of earlier middleware, and sees later middleware', async () => {
  const { socket, remote } = await pair();
  const [before, after] = [jest.fn(), jest.fn()];
  socket.use(before);
  server.receivePackets(socket, (packet: any) => packet.at(-1)('gate'));
  socket.use(after);
  expect(await remote.emitWithAck('x')).toBe('gate');
  expect([0, 1, 2].map((index) => server.packetMiddlewareAt(socket, index))).toEqual([
    before,
    after,
    undefined,
  ]);
  expect(before).not.toHaveBeenCalled();
});

test('an event is written past the recovery store, in both directions', async () => {
  const { socket, remote } = await pair({ connectionStateRecovery: {} });
  server.writeEvent(socket, ['down', 1]);
  client.writeEvent(remote, ['up', 2]);
  expect(await Promise.all([next(remote, 'down'), next(socket, 'up')])).toEqual([1, 2]);
  expect(socket.adapter.packets).toEqual([]);
});

test('the limits that are read are the ones that close a connection', async () => {
  const { socket, remote } = await pair({ maxHttpBufferSize: 5000 });
  expect(client.maxPayloadOf(remote)).toBe(5000);
  const sent = collect(remote.io.engine, 'packetCreate');
  client.writeEvent(remote, ['$rpc', []]);
  expect(sent[0].data.length + 1).toBeLessThanOrEqual(client.envelopeBytesOf(remote));

  const max = server.maxAttachmentsOf(socket);
  expect(client.maxAttachmentsOf(remote)).toBe(max);
  const outcome = Promise.race([
    next(socket, 'many').then(() => 'taken'),
    next(socket, 'disconnect').then(() => 'closed'),
  ]);
  remote.emit('many', Array(Math.min(max, 50) + 1).fill(Buffer.of(1)));
  expect(await outcome).toBe(max < Infinity ? 'closed' : 'taken');
});

test('unsent packets and the TCP socket are found, and a connection can be dropped', async () => {
  const { socket } = await pair();
  expect(server.tcpSocketOf(socket.conn)).toBeInstanceOf(TcpSocket);
  socket.emit('first');
  socket.emit('second');
  expect(server.unsentPacketsOf(socket.conn).at(-1)!.data).toBe('2/a,["second"]');
  const [tcp, closed] = [server.tcpSocketOf(socket.conn) as TcpSocket, next(socket, 'disconnect')];
  server.dropConnection(socket.conn);
  await closed;
  expect(tcp.destroyed).toBe(true);
});

test('a socket ends as in io.close', async () => {
  const { socket } = await pair();
  const reasons = collect(socket, 'disconnect');
  server.closeSocket(socket, 'server shutting down');
  expect(reasons).toEqual(['server shutting down']);
});

test('admission stands behind the middleware, and can connect or turn away', async () => {
  const { io, connect } = await startServer();
  const namespace = io.of('/a');
  server.installAdmission(namespace, {
    request: (_client, _auth, build) => build(),
    removing() {},
    isInUse: () => false,
    replaced() {},
    admit: (socket, enter) =>
      socket.data.ok ? enter() : server.writeConnectError(socket, 'no', 1),
  });
  namespace.use((socket, go) => ((socket.data.ok = socket.handshake.auth.ok), go()));
  await expect(connect('/a')).rejects.toMatchObject({ message: 'no', data: 1 });
  await connect('/a', { auth: { ok: true } });
  expect(namespace.sockets.size).toBe(1);
});

test('pending acknowledgements are found', async () => {
  const { socket } = await pair();
  const callback = () => {};
  socket.emit('question', callback);
  expect([...server.acksOf(socket).values()]).toEqual([callback]);
});

test("an event is encoded as the client's parser would send it", async () => {
  const { remote } = await pair();
  const sent = collect(remote.io.engine, 'packetCreate');
  const data = ['up', Buffer.of(1)];
  client.writeEvent(remote, data);
  expect(client.encodeEvent(remote, data)).toEqual(sent.map((it) => it.data));
});

test('an adapter is seen when it replaces another, and the Redis adapter shows its clients', async () => {
  const { io } = await startServer();
  const seen: object[] = [];
  server.withEachAdapter(io.sockets, (adapter) => seen.push(adapter));
  const [pubClient, subClient] = [createRedis(), createRedis()];
  for (const name of ['subscribe', 'pSubscribe', 'unsubscribe', 'pUnsubscribe'])
    subClient[name] = () => {};
  io.adapter(createAdapter(pubClient, subClient));
  expect(seen.map((it) => server.ADAPTER_HANDLERS.some((name) => name in it))).toEqual([
    false,
    true,
  ]);
  expect(server.redisClientsOf(seen[1]).pubClient).toBe(pubClient);
  expect(server.redisClientsOf(seen[1]).subClient).toBe(subClient);
});
