import { ControllerError } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { next } from '../support/loopback';
import { startDriver } from '../support/serve';
import { failed } from './scripted-server';

async function start(managerOptions = {}) {
  const server = await startDriver();
  const guard = jest.fn();
  const { namespace } = server.setup('/a', { guard, methods: { ping: () => 'pong' } });
  const options = { reconnection: true, reconnectionDelay: 1, ...managerOptions };
  const socket = server.client(options).open('/a');
  const client = createClient(socket);
  const seen = [client.status];
  const stop = client.onStatus((status) => seen.push(status));
  const until = (wanted) =>
    new Promise<void>((resolve) => client.onStatus((status) => status === wanted && resolve()));
  const peer = () => namespace.sockets.get(socket.id);
  const refuse = () => guard.mockRejectedValue(new ControllerError('BANNED', 'You are banned'));
  const late = () => client.with({ timeout: 5 }).methods.ping();
  return { ...server, socket, client, guard, seen, stop, until, peer, refuse, late };
}

test('the status follows the socket, and each change is told once', async () => {
  const { socket, client, guard, seen, until, peer, refuse } = await start();
  await until('connected');
  peer().conn.close();
  await until('connected');
  refuse();
  peer().conn.close();
  await until('refused');
  guard.mockReset();
  socket.connect();
  await until('connected');
  await Promise.all([until('closed'), socket.close()]);
  socket.open();
  await until('connected');
  client.dispose();
  expect(seen.join(' ')).toBe(
    'connecting connected reconnecting connected reconnecting refused reconnecting connected ' +
      'closed connecting connected closed',
  );
});

test('a socket that was never opened is closed, and a listener can be stopped', async () => {
  const { socket, client, seen, stop, until } = await start({ autoConnect: false });
  stop();
  const call = client.methods.ping();
  socket.connect();
  await until('connected');
  expect([seen, await call]).toEqual([['closed'], 'pong']);
});

test('a first attempt that fails, with no reconnection, leaves it closed', async () => {
  const { io, socket, seen, until, late } = await start({
    reconnection: false,
    autoConnect: false,
  });
  await io.close();
  await Promise.all([socket.connect(), until('closed')]);
  expect(seen).toEqual(['closed', 'connecting', 'closed']);
  await expect(late()).rejects.toMatchObject(failed('TIMEOUT', 'Cannot connect'));
});

test('a listener that throws is reported, and the others are told', async () => {
  const { socket, until } = await start();
  const onError = jest.fn();
  createClient(socket, { onError }).onStatus(() => {
    throw 'broken';
  });
  await until('connected');
  expect(onError.mock.calls).toEqual([['broken']]);
});

test('a listener ahead of ours that connects again is followed', async () => {
  const { socket, client, until, peer } = await start({ reconnection: false });
  await until('connected');
  client.dispose();
  socket.on('disconnect', (reason) => reason === 'transport close' && socket.connect());
  const later = createClient(socket);
  peer().conn.close();
  await next(socket, 'disconnect');
  expect(later.status).toBe('reconnecting');
  await next(socket, 'connect');
});

describe("a call's timeout says why the socket is not connected", () => {
  test.each<[string, object, (it: any) => unknown, string, string]>([
    ['kicked', {}, ({ peer }) => peer().disconnect(), 'closed', 'io server disconnect'],
    ['closed', {}, ({ socket }) => socket.close(), 'closed', 'io client disconnect'],
    ['refused', {}, ({ peer, refuse }) => (refuse(), peer().conn.close()), 'refused', 'banned'],
    ['cut', { reconnection: false }, ({ peer }) => peer().conn.close(), 'closed', 'transport'],
    ['unreachable', { reconnectionAttempts: 1 }, ({ io }) => io.close(), 'closed', 'websocket'],
  ])('%s', async (_name, managerOptions, end, status, cause) => {
    const server = await start(managerOptions);
    await server.until('connected');
    await Promise.all([server.until(status), end(server)]);
    await expect(server.late()).rejects.toMatchObject(failed('TIMEOUT', cause));
  });

  test('never opened', async () => {
    const { late } = await start({ autoConnect: false });
    await expect(late()).rejects.toMatchObject(failed('TIMEOUT', 'closed'));
  });
});
