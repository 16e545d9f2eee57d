import { Emitter } from '@socket.io/redis-emitter';
import { emittersOf } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { startNginx } from '../../soak/nginx';
import { until } from '../../soak/until';
import { agentFor } from '../../soak/user';
import { afterTest, deferred, next } from '../support/loopback';
import { chat } from './fleet/chat';
import { ADAPTERS, enter, heardBy, startFleet } from './fleet/fleet';

describe.each(ADAPTERS)('with the %s adapter', (adapter) => {
  let fleet: Awaited<ReturnType<typeof startFleet>>;
  let here, there;
  beforeAll(async () => {
    fleet = await startFleet(adapter);
    [here, there] = fleet.nodes;
  });
  afterAll(() => fleet.stop());
  afterEach(async () => {
    for (const node of fleet.nodes) expect(await node.ask('reported')).toEqual({});
  });

  test('as() broadcasts cross nodes, whether or not the caller has joined', async () => {
    const [caller, near, far] = [
      await enter(here, '/desk'),
      await enter(here, '/chat'),
      await enter(there, '/chat'),
    ];
    await caller.emitWithAck('tell', '/chat', 'from outside');
    const own = await enter(here, '/chat', { beside: caller });
    await createClient(caller).methods.tell('/chat', Buffer.of(7));
    await here.ask('say', { handle: '/chat', text: 'end' });
    const [nearHeard, farHeard, ownHeard] = await heardBy(near, far, own);
    expect([nearHeard, farHeard]).toEqual(Array(2).fill(['from outside', Buffer.of(7)]));
    expect(ownHeard).not.toContainEqual(Buffer.of(7));
  });

  test('handle.to() and handle.all cross nodes', async () => {
    const sockets = await Promise.all([here, there, there].map((node) => enter(node, '/chat')));
    await sockets[1].emitWithAck('enter', 'red');
    await here.ask('say', { handle: '/chat', to: 'red', text: 'room' });
    await here.ask('say', { handle: '/chat', to: sockets[2].id, text: 'one' });
    await here.ask('say', { handle: '/chat', text: 'end' });
    expect(await heardBy(...sockets)).toEqual([[], ['room'], ['one']]);
  });

  test('a pattern reaches the namespaces open here; of() and as() open one, for 10 s', async () => {
    const handle = '/rooms/:id';
    const caller = await enter(here, '/rooms/both');
    const [both, byOf, byAs] = await Promise.all(
      ['both', 'of', 'as'].map((id) => enter(there, `/rooms/${id}`)),
    );
    await Promise.all([
      fleet.subscribed('/rooms/both', 2),
      fleet.subscribed('/rooms/of', 1),
      fleet.subscribed('/rooms/as', 1),
    ]);
    await here.ask('say', { handle, text: 'pattern' });
    await here.ask('say', { handle, of: '/rooms/of', text: 'of' });
    await caller.emitWithAck('tell', '/rooms/as', 'as');
    const lastUse = Date.now();
    await here.ask('say', { handle, text: 'end' });
    expect(await heardBy(both, byOf, byAs)).toEqual([['pattern'], ['of'], ['as']]);

    await until('they are removed', async () => (await here.ask('rooms')).length === 1);
    expect(Date.now() - lastUse).toBeGreaterThan(9000);
    await Promise.all([fleet.subscribed('/rooms/of', 1), fleet.subscribed('/rooms/as', 1)]);
  });

  test('namespaces that come and go leave no subscription behind', async () => {
    for (let round = 0; round < 5; round++) {
      const names = Array.from({ length: 20 }, (_, n) => `/rooms/brief-${n}`);
      await Promise.all(names.map(async (name) => (await enter(there, name)).disconnect()));
    }
    await until('all is given back', async () => {
      const [channels, open] = [
        await fleet.client.pubSubChannels('*/rooms/*'),
        await there.ask('rooms'),
      ];
      // The four are the main namespace and the fixed ones.
      const patterns = await fleet.client.pubSubNumPat();
      return !channels.length && !open.length && patterns === (adapter === 'redis' ? 4 : 0);
    });
  });

  test('a namespace that is closed and reopened quickly hears other nodes, and answers once', async () => {
    for (let times = 1; times <= 12; times++) {
      const name = `/rooms/again-${times}`;
      await there.ask('reopen', name, times);
      const [far, near] = [await enter(there, name), await enter(here, name)];
      for (const it of [far, near]) it.on('poll', (ack) => ack(it.id));
      await until(`both answer in ${name}`, async () => {
        const answers = await here.ask('poll', name);
        return Array.isArray(answers) && answers.length === 2;
      });
      expect((await here.ask('poll', name)).sort()).toEqual([far.id, near.id].sort());
      await near.emitWithAck('tell', name, 'end');
      expect(await heardBy(far)).toEqual([[]]);
    }
  });

  describe('behind examples/nginx.conf', () => {
    /** Clients on enough addresses that both nodes get some. */
    async function crowd(options) {
      const nginx = await startNginx(fleet.nodes.map((node) => node.port));
      afterTest(nginx.stop);
      const entering = Array.from({ length: 24 }, (_, n) =>
        enter(nginx, '/chat', { agent: agentFor(n), ...options }),
      );
      return Promise.all(entering);
    }

    async function expectService(sockets, transport) {
      const ask = () => Promise.all(sockets.map((it) => createClient(it).methods.where()));
      const places: any[] = await ask();
      expect(new Set(places.map((it) => it.pid)).size).toBe(2);
      expect(new Set(places.map((it) => it.transport))).toEqual(new Set([transport]));
      expect(await ask()).toEqual(places);
      expect(await sockets[0].emitWithAck('size', 'x'.repeat(990_000))).toBe(990_000);
      await sockets[0].emitWithAck('tell', '/chat', 'end');
      await heardBy(...sockets.slice(1));
    }

    test('long-polling sticks to its node', async () => {
      await expectService(await crowd({ transports: ['polling'] }), 'polling');
    });

    test('the upgrade finds its node', async () => {
      const sockets = await crowd({ transports: ['polling', 'websocket'] });
      await Promise.all(
        sockets.map(
          ({ io: { engine } }) => engine.transport.name === 'polling' && next(engine, 'upgrade'),
        ),
      );
      await expectService(sockets, 'websocket');
    });
  });

  // The emitter speaks the Redis adapter's protocol only.
  if (adapter !== 'redis') return;

  test('emittersOf reaches every node from a process that has no server', async () => {
    const sockets = [await enter(here, '/chat'), await enter(there, '/chat')];
    const member = await enter(there, '/rooms/job');
    await Promise.all([sockets[1].emitWithAck('enter', 'red'), fleet.subscribed('/rooms/job', 1)]);
    const emitter = new Emitter(fleet.client);
    emittersOf(chat, emitter.of('/chat').to('red')).say('room');
    emittersOf(chat, emitter.of('/chat')).say('end');
    emittersOf(chat, emitter.of('/rooms/job')).say('end');
    expect(await heardBy(...sockets, member)).toEqual([[], ['room'], []]);
  });

  test('with the client that the docs give it, the emitter outlives Redis', async () => {
    const failed = deferred();
    const publish = (channel, message) =>
      fleet.client.publish(channel, message).catch(failed.resolve);
    const { say } = emittersOf(chat, new Emitter({ publish }).of('/chat'));
    await fleet.client.sendCommand(['CLIENT', 'PAUSE', '60000', 'ALL']);
    say('lost');
    await fleet.redis.restart();
    await Promise.all([failed.promise, fleet.subscribed('/chat', 2)]);
    const socket = await enter(there, '/chat');
    say('end');
    expect(await heardBy(socket)).toEqual([[]]);
  });
});
