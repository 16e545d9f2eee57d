import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../soak/until';
import { afterTest, collect, next } from '../support/loopback';
import { LIBRARIES } from '../support/redis-clients';
import { ADAPTERS, enter, heardBy, startFleet } from './fleet/fleet';

async function start(adapter, server = {}, library?) {
  const fleet = await startFleet(adapter, server, library);
  afterTest(fleet.stop);
  return { ...fleet, here: fleet.nodes[0], there: fleet.nodes[1] };
}

const reports = (node, event) =>
  until(`"${event}" is reported`, async () => event in (await node.ask('reported')));

describe.each(ADAPTERS)('with the %s adapter', (adapter) => {
  const recovery = adapter === 'streams' ? { connectionStateRecovery: {} } : {};

  test.each(LIBRARIES)(
    'commands that are in flight when Redis dies end no process: %s',
    async (library) => {
      const { here, there, redis, client, subscribed } = await start(adapter, recovery, library);
      const [caller, leaver] = [await enter(here, '/chat'), await enter(there, '/rooms/old')];
      await subscribed('/rooms/old', 1);
      // From here on, Redis takes commands and answers none.
      await client.sendCommand(['CLIENT', 'PAUSE', '60000', 'ALL']);
      const listener = await enter(there, '/rooms/new');
      leaver.io.engine.close();
      await until('it has left', async () => (await there.ask<string[]>('rooms')).length === 1);
      await caller.emitWithAck('tell', '/chat', 'lost');
      expect(await caller.emitWithAck('pollOthers')).toBe('timed out');
      await redis.restart();

      // ioredis sends them again.
      if (library === 'node-redis') await reports(here, 'adapter');
      await Promise.all([subscribed('/chat', 2), subscribed('/rooms/new', 1)]);
      await subscribed('/rooms/old', 0);
      await until('the other node is heard', async () => {
        await caller.emitWithAck('tell', '/rooms/new', 'back');
        return listener.heard.length;
      });
      expect([here.isRunning, there.isRunning]).toEqual([true, true]);
    },
  );

  test('values that the adapter cannot encode end no process', async () => {
    const { here, there } = await start(adapter, recovery);
    const [spoiler, asker] = [await enter(there, '/chat'), await enter(here, '/chat')];
    const deep = '['.repeat(100_000) + ']'.repeat(100_000);
    spoiler.io.on('packet', ({ id, type }) => {
      if (type === 2 && id !== undefined) spoiler.io.engine.write(`3/chat,${id}[${deep}]`);
    });
    expect(await asker.emitWithAck('pollOthers')).toBe('timed out');
    await reports(there, adapter === 'redis' ? 'ack' : 'adapter');

    await spoiler.emitWithAck('spoil');
    expect(await asker.emitWithAck('countAll')).toBe('timed out');
    spoiler.io.engine.close();
    await until('it has left', async () => (await there.ask('members', '/chat')) === 0);
  });
});

describe.each([...ADAPTERS, 'sharded'])('through the %s adapter', (adapter) => {
  test('a Mongoose document with subdocuments reaches other nodes as its JSON', async () => {
    const { here, there } = await start(adapter);
    const listener = await enter(there, '/chat');
    await here.ask('sayDocument', false);
    await here.ask('sayDocument', true);
    await here.ask('say', { handle: '/chat', text: 'end' });
    const order = { title: 'Tea', lines: [{ text: 'green' }] };
    expect(await heardBy(listener)).toEqual([[{ order }, { order, bytes: Buffer.of(1) }]]);
    expect(await here.ask('reported')).toEqual({});
  });
});

// By default, ioredis fails what is in its queue after 20 attempts to reconnect: about 10 s.
test('a namespace that opened in an outage of 12 s hears other nodes, with each client', async () => {
  const fleets: any[] = [];
  for (const adapter of [...ADAPTERS, 'sharded']) {
    for (const library of LIBRARIES)
      fleets.push({
        name: `${adapter} adapter, ${library}`,
        ...(await start(adapter, {}, library)),
      });
  }
  const outages = fleets.map(async ({ name, here, there, redis, subscribed }) => {
    const [caller, leaver] = [await enter(here, '/chat'), await enter(there, '/rooms/old')];
    await subscribed('/rooms/old', 1);
    await redis.kill();
    const listener = await enter(there, '/rooms/new');
    leaver.io.engine.close();
    await sleep(12_000);
    await redis.restart();
    await until(`the other node is heard (${name})`, async () => {
      await caller.emitWithAck('tell', '/rooms/new', 'back');
      return listener.heard.length;
    });
    await subscribed('/rooms/old', 0);
    expect([here.isRunning, there.isRunning]).toEqual([true, true]);
  });
  await Promise.all(outages);
}, 180_000);

describe('recovery through the Streams adapter, on another node', () => {
  async function goOffline() {
    const { here, there, client } = await start('streams', { connectionStateRecovery: {} });
    const socket = await enter(here, '/guarded', { auth: { user: 'u' } });
    const say = (text) => here.ask('say', { handle: '/guarded', to: 'red', text });
    await socket.emitWithAck('enter', 'red');
    await say('end');
    await heardBy(socket);
    socket.io.engine.close();
    await until('the session is stored', async () => (await client.keys('sio:session:*')).length);
    await say('missed');
    socket.io.uri = there.url;
    const stored = (text) =>
      until('the stream has it', async () =>
        JSON.stringify(await client.xRange('socket.io', '-', '+')).includes(text),
      );
    await stored('missed');
    return { socket, there, say, stored, client };
  }

  test('runs the guard first: a revoked user is sent nothing', async () => {
    const { socket, there } = await goOffline();
    await there.ask('revoke', 'u');
    const packets = collect(socket.io, 'packet');
    expect((await next(socket.connect(), 'connect_error')).data.code).toBe('UNAUTHORIZED');
    expect(packets.map((it) => it.type)).toEqual([4]);
  });

  test.each(LIBRARIES)('holds for a client that has had no event: %s', async (library) => {
    const { here, there, client } = await start(
      'streams',
      { connectionStateRecovery: {} },
      library,
    );
    const socket = await enter(here, '/guarded', { auth: { user: 'u' } });
    await socket.emitWithAck('enter', 'red');
    await until('it can recover', () => socket._lastOffset);
    socket.io.engine.close();
    await until('the session is stored', async () => (await client.keys('sio:session:*')).length);
    await here.ask('say', { handle: '/guarded', to: 'red', text: 'missed' });
    socket.io.uri = there.url;
    expect(await socket.connect().emitWithAck('where')).toMatchObject({ recovered: true });
    await here.ask('say', { handle: '/guarded', to: 'red', text: 'end' });
    expect(await heardBy(socket)).toEqual([['missed']]);
  });

  test('holds for a client that drops during its guard and returns again', async () => {
    const { socket, there, say } = await goOffline();
    await there.ask('holdGuard');
    socket.connect();
    await until('the guard runs', () => there.ask('inGuard'));
    await Promise.all([next(socket.io, 'close'), socket.io.engine.close()]);
    socket.connect();
    await until('the guard runs again', async () => (await there.ask('inGuard')) === 2);
    await there.ask('releaseGuard');
    expect(await socket.emitWithAck('where')).toMatchObject({ recovered: true });
    await say('end');
    expect(await heardBy(socket)).toEqual([['missed']]);
  });

  test('gives any other what was missed, up to the end of the guard, once', async () => {
    const { socket, there, say, stored, client } = await goOffline();
    const witness = await enter(there, '/guarded');
    await witness.emitWithAck('enter', 'red');
    await there.ask('holdGuard');
    socket.connect();
    await until('the guard runs', () => there.ask('inGuard'));
    await say('during the guard');
    await stored('during the guard');
    await until('the node has passed it on', () => witness.heard.includes('during the guard'));
    await there.ask('releaseGuard');
    expect(await socket.emitWithAck('where')).toMatchObject({ recovered: true });
    await say('end');
    expect(await heardBy(socket)).toEqual([['missed', 'during the guard']]);
    expect(await client.keys('sio:session:*')).toEqual([]);
  });
});
