import { ControllerError } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { authenticated } from 'socket.io-driver/realtime';
import { createStreamsAdapter } from 'socket.io-driver/redis';
import { until } from '../../soak/until';
import { stopClock } from '../realtime/support';
import { afterTest, collect, next, roundTrip } from '../support/loopback';
import { startRedis } from '../support/redis';
import { closeRedis, connectRedis } from '../support/redis-clients';
import { startDriver } from '../support/serve';

/** Two nodes on the Streams adapter, with recovery. The client is on the first. */
async function start() {
  const redis = await startRedis();
  afterTest(redis.stop);
  async function startNode() {
    const connection: any = await connectRedis(redis.url);
    afterTest(() => closeRedis(connection));
    const adapter = createStreamsAdapter(connection, () => {});
    const node = await startDriver({}, { adapter, connectionStateRecovery: {} });
    const guard = jest.fn();
    const signedIn = authenticated({
      verify: ({ life }) => ({ user: { id: 'ann', life }, expiresAt: Date.now() + life }),
    });
    node.setup('/rooms/:id', { extends: [signedIn], guard, methods: {} });
    return { ...node, guard, connection };
  }
  const [one, two] = [await startNode(), await startNode()];
  const setClock = stopClock();
  const lives = [100];
  const auth = (answer) => answer({ life: lives.pop() ?? 3_600_000 });
  const socket = one.open('/rooms/1', { auth });
  const onError = jest.fn();
  const client = createClient(socket, { onError });
  await next(socket, 'connect');
  const namespace = one.io._nsps.get('/rooms/1')!;
  const peer = namespace.sockets.get(socket.id)!;
  async function renewed() {
    setClock(90);
    await next(socket, 'auth:renew');
    await roundTrip(socket);
    expect(peer.data.user.life).toBe(3_600_000);
  }
  return { redis, one, two, socket, client, namespace, peer, renewed, onError };
}

test.each([0, 2])(
  'after a renewal, a drop and %i refusals for now, another node replays what was missed',
  async (refusals) => {
    const { one, two, socket, namespace, peer, renewed, onError } = await start();
    // It keeps the namespace open on the first node.
    await one.connect('/rooms/1', { auth: { life: 3_600_000 } });
    const [news, renewals] = [collect(socket, 'news'), collect(socket, 'auth:renew')];
    await renewed();
    await until('it can recover', () => socket._lastOffset);
    await Promise.all([next(socket, 'disconnect'), next(peer, 'disconnect'), peer.conn.close()]);
    namespace.emit('news', 'missed');
    await one.connection.ping();
    for (let count = 0; count < refusals; count++) {
      two.guard.mockRejectedValueOnce(new ControllerError('UNAVAILABLE', 'No', { retryAfter: 1 }));
    }
    socket.io.uri = two.url;
    await next(socket.connect(), 'connect');
    await until('the news arrives', () => !socket.recovered || news.length);
    expect([socket.recovered, news, renewals.length]).toEqual([true, ['missed'], 1]);
    expect(onError).not.toHaveBeenCalled();
  },
);

test('credentials are renewed while Redis is away', async () => {
  const { redis, one, two, client, renewed } = await start();
  await redis.kill();
  await renewed();
  expect(client.status).toBe('connected');
  await redis.restart();
  await Promise.all([one.connection.ping(), two.connection.ping()]);
  // A reader that is closed while it reconnects would outlast the test.
  await until('both nodes read the stream again', async () => {
    const clients = await one.connection.clientList();
    return clients.filter(({ cmd }) => cmd === 'xread').length === 2;
  });
});
