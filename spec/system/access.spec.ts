import { createAdapter } from '@socket.io/redis-adapter';
import { authenticated, recheck } from 'socket.io-driver/realtime';
import { createStreamsAdapter } from 'socket.io-driver/redis';
import { until } from '../../soak/until';
import { database, drop, farewellOf, REVOKED, startBoards } from '../realtime/access/support';
import { stopClock } from '../realtime/support';
import { afterTest, collect, next } from '../support/loopback';
import { startRedis } from '../support/redis';
import { closeRedis, connectRedis } from '../support/redis-clients';
import { startDriver } from '../support/serve';

/** A Redis, and a function that starts a node on it, in this process. */
async function startOn(adapter: string) {
  const redis = await startRedis();
  afterTest(redis.stop);
  async function connect(): Promise<any> {
    const client = await connectRedis(redis.url);
    afterTest(() => closeRedis(client));
    return client;
  }
  async function start(driverOptions = {}, serverOptions = {}) {
    const factory =
      adapter === 'redis'
        ? createAdapter(await connect(), await connect())
        : createStreamsAdapter(await connect(), () => {});
    return startDriver(driverOptions, { ...serverOptions, adapter: factory });
  }
  return { redis, start, connect };
}

describe.each(['redis', 'streams'])('with the %s adapter', (adapter) => {
  async function startTwo() {
    const [{ start }, db] = [await startOn(adapter), database()];
    const [here, there] = [await startBoards({ db, start }), await startBoards({ db, start })];
    const greetings = collect(there.io, 'hello');
    await until('the nodes hear each other', () => {
      here.io.serverSideEmit('hello');
      return greetings.length;
    });
    return { here, there, db };
  }

  test('a recheck reaches another spelling, which is open only on another node', async () => {
    const { here, there, db } = await startTwo();
    const [ann, bob] = [await there.enter('ann', '%31'), await there.enter('bob', '%31')];
    const farewell = farewellOf(ann);
    db.removed.add('1/ann');
    await recheck(here.boards.of('/boards/1').namespace, 'ann');
    expect([await farewell, await bob.emitWithAck('ping')]).toEqual([REVOKED, 'pong']);
  });

  test("a pattern's socketsJoin, socketsLeave and disconnectSockets reach both nodes", async () => {
    const { here, there } = await startTwo();
    const tabs = [await here.enter('ann', '1'), await there.enter('ann', '2')];
    const bob = await there.enter('bob', '2');
    const farewells = tabs.map(farewellOf);
    const { namespace } = here.boards;
    namespace.socketsJoin('leaving');
    namespace.in('user:bob').socketsLeave('leaving');
    namespace.in('leaving').disconnectSockets();
    expect((await Promise.all(farewells)).flat()).toEqual(tabs.map(() => 'io server disconnect'));
    expect(await bob.emitWithAck('ping')).toBe('pong');
  });

  test("a pattern's commands keep their place among broadcasts", async () => {
    const { here, there } = await startTwo();
    const tabs = [await here.enter('ann'), await there.enter('ann')];
    const [pattern, board] = [here.boards.namespace, here.io.of('/boards/1')];
    await until('both nodes have it', async () => (await board.fetchSockets()).length === 2);
    const heard = tabs.map((socket) => collect(socket, 'said'));
    const farewells = tabs.map(farewellOf);
    board.to('room').emit('said', 'too early');
    pattern.socketsJoin('room');
    board.to('room').emit('said', 'welcome');
    pattern.socketsLeave('room');
    board.to('room').emit('said', 'too late');
    pattern.emit('said', 'goodbye');
    pattern.disconnectSockets();
    await Promise.all(farewells);
    expect(heard).toEqual(tabs.map(() => ['welcome', 'goodbye']));
  });
});

test("with the Streams adapter, a pattern's command waits for a node that is behind", async () => {
  const { start } = await startOn('streams');
  const [here, there] = [await startBoards({ start }), await startBoards({ start })];
  const [near, far] = [await here.enter('ann'), await there.enter('bob')];
  const board = here.io.of('/boards/1');
  await until('both nodes have it', async () => (await board.fetchSockets()).length === 2);
  const [heard, farewell] = [collect(far, 'said'), farewellOf(far)];
  // A node reads 100 entries of the stream at a time.
  for (let count = 0; count < 3000; count++) board.to('nobody').emit('said', count);
  board.emit('said', 'goodbye');
  await next(near, 'said');
  here.boards.namespace.disconnectSockets();
  await farewell;
  expect(heard).toEqual(['goodbye']);
});

test("with the Streams adapter, one board's session brings no rooms or data into another", async () => {
  const { start, connect } = await startOn('streams');
  const {
    io,
    enter,
    connect: knock,
  } = await startBoards({ start, server: { connectionStateRecovery: {} } });
  const [ann, redis] = [await enter('ann'), await connect()];
  const owner = io.of('/boards/1').sockets.get(ann.id)!;
  await owner.join('owners');
  owner.data.isOwner = true;
  await until('it can recover', () => ann._lastOffset);
  await drop(io, ann);
  await until('the session is stored', async () => (await redis.keys('sio:session:*')).length);
  const auth = { id: 'ann', pid: ann._pid, offset: ann._lastOffset };
  const { id } = await knock('/boards/2', { auth });
  const guest = io.of('/boards/2').sockets.get(id)!;
  expect([guest.recovered, guest.rooms.has('owners'), guest.data]).toEqual([
    false,
    false,
    { user: { id: 'ann' } },
  ]);
});

describe('a renewal on the Streams adapter, with recovery', () => {
  /** A plain client whose first token runs low when `renew` is called. */
  async function startRenewing() {
    const { redis, start, connect } = await startOn('streams');
    const node = await start({}, { connectionStateRecovery: {} });
    const verify = ({ life }): any => ({ user: { id: 1, life }, expiresAt: Date.now() + life });
    const methods = {
      life(this: any) {
        return this.data.user.life;
      },
    };
    node.setup('/a', { extends: [authenticated({ verify })], methods });
    const setClock = stopClock();
    const socket = await node.connect('/a', { auth: { life: 100 } });
    const requests = collect(socket, 'auth:renew');
    const renew = async () => {
      setClock(90);
      await until('it is asked', () => requests.length);
      requests[0]((socket.auth = { life: 3_600_000 }));
      await until('it is renewed', async () => (await socket.emitWithAck('life')) === 3_600_000);
    };
    return { ...node, redis, connectRedis: connect, socket, requests, renew };
  }

  test('is not replayed after a drop, and missed events are', async () => {
    const { io, socket, requests, renew } = await startRenewing();
    const heard = collect(socket, 'news');
    await renew();
    await until('it can recover', () => socket._lastOffset);
    await drop(io, socket);
    io.of('/a').emit('news', 'missed');
    await next(socket.connect(), 'connect');
    await until('the missed event arrives', () => heard.length);
    expect([socket.recovered, heard, requests.length]).toEqual([true, ['missed'], 1]);
  });

  test('works while Redis is away', async () => {
    const { redis, connectRedis, socket, renew } = await startRenewing();
    const observer = await connectRedis();
    const countClients = async () => (await observer.clientList()).length;
    const clients = await countClients();
    await redis.kill();
    await renew();
    expect(await socket.emitWithAck('life')).toBe(3_600_000);
    await redis.restart();
    // One that is closed while it reconnects would outlast the test.
    await until('each client is back', async () => (await countClients()) >= clients);
  });
});
