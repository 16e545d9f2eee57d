import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from 'socket.io-driver/client';
import { NodeProcess } from '../../soak/node-process';
import { until } from '../../soak/until';
import { callThroughCuts, upTo } from '../server/receipts/random-cuts';
import {
  connectRaw,
  cut,
  loseAnswers,
  loseRequests,
  outcomeOf,
  RECONNECTING,
} from '../server/receipts/support';
import { afterTest } from '../support/loopback';
import { startRedis } from '../support/redis';
import { closeRedis, connectRedis, LIBRARIES } from '../support/redis-clients';
import { command } from '../support/redis-topologies';
import { enter } from './fleet/fleet';

jest.setTimeout(90_000);

/** Server processes that write the number of each call that runs to one file, and a client. */
async function start(receipts, { library = undefined as any, count = 2 } = {}) {
  const redis = await startRedis();
  const folder = mkdtempSync(join(tmpdir(), 'retries-'));
  afterTest(() => (rmSync(folder, { recursive: true }), redis.stop()));
  const ledger = join(folder, 'ledger');
  writeFileSync(ledger, '');
  async function startNode(port?: number) {
    const settings = { receipts, library, redisUrl: redis.url, ledger, port };
    const node = await NodeProcess.start(join(__dirname, 'fleet/retries-node.ts'), settings);
    afterTest(() => node.kill());
    return node;
  }
  const nodes = await Promise.all(upTo(count).map(() => startNode()));
  const socket = await enter(nodes[0]!, '/a', RECONNECTING);
  const { methods } = createClient(socket, { retry: true, timeout: 60_000 }) as any;
  await methods.ping();
  const ran = () => readFileSync(ledger, 'utf8').split('\n').slice(0, -1).map(Number);
  /** The next connection goes to the other node. */
  const swap = () => void (socket.io.uri = nodes.find((it) => it.url !== socket.io.uri)!.url);

  /** Calls 1, 2 and 3 are unanswered: one has finished, one is running and one never arrived. */
  async function threeCalls(delay = 50_000) {
    loseAnswers(socket);
    const calls = [methods.work(1), methods.work(2, delay)];
    await until('two have run', () => ran().length === 2);
    loseRequests(socket);
    calls.push(methods.work(3));
    return calls.map(outcomeOf);
  }
  return { redis, nodes, socket, methods, ran, swap, startNode, threeCalls };
}

const UNKNOWN = Array(3).fill('DISCONNECTED');

describe.each(LIBRARIES)('with receipts in Redis, through %s', (library) => {
  test('1,000 calls that are cut at random and repeated on another node each run once', async () => {
    const { socket, methods, ran, swap } = await start('redis', { library });
    const { results } = await callThroughCuts(socket, methods.work, 1000, swap);
    expect([results, ran().sort((a, b) => a - b)]).toEqual([upTo(1000), upTo(1000)]);
  });

  test('Redis restarts empty: nothing runs again, and new calls run once it is back', async () => {
    const { redis, nodes, socket, methods, ran, swap, threeCalls } = await start('redis', {
      library,
    });
    const stayer: any = createClient(await enter(nodes[0]!, '/a'), { retry: true });
    await stayer.methods.ping();
    const calls = await threeCalls();
    await redis.kill();
    expect(await outcomeOf(stayer.methods.work(4))).toBe('INTERNAL');
    await redis.restart();
    const other: any = createClient(await enter(nodes[1]!, '/a'), { retry: true });
    for (const it of [stayer, other]) {
      await until('it is back', async () => (await outcomeOf(it.methods.ping())) === 'pong');
    }
    swap();
    await cut(socket);
    expect(await Promise.all(calls)).toEqual(UNKNOWN);
    expect([await methods.work(5), ran()]).toEqual([5, [1, 2, 5]]);
  });
});

describe('with receipts in Redis', () => {
  test('a node is killed in the method: only that call is unknown', async () => {
    const { redis, nodes, ran, swap, threeCalls } = await start('redis');
    const calls = await threeCalls();
    await until("the first call's answer is in Redis", async () => {
      const keys: string[] = await command(redis, 'KEYS', '*');
      const receipts = await Promise.all(keys.map((key) => command(redis, 'HVALS', key)));
      return receipts.flat().includes('answer:{"value":1}');
    });
    swap();
    await nodes[0]!.kill();
    expect([await Promise.all(calls), ran()]).toEqual([
      [1, 'DISCONNECTED', 3],
      [1, 2, 3],
    ]);
  });

  test('a method that outlasts its lease on another node is waited for', async () => {
    const { socket, ran, swap, threeCalls } = await start('redis');
    const calls = await threeCalls(6500);
    swap();
    await cut(socket);
    expect([await Promise.all(calls), ran()]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
  });

  test('a node that was frozen does not run the first attempt after its repeat', async () => {
    const { nodes, socket, methods, ran, swap } = await start('redis');
    void nodes[0]!.kill('SIGSTOP');
    const call = methods.work(1);
    await new Promise(setImmediate);
    swap();
    // The old connection stays open, as it does when the client's end has only lost its network.
    const { ws } = socket.io.engine.transport;
    afterTest(() => ws.terminate());
    ws.close = () => {};
    socket.io.engine._onClose('ping timeout');
    expect(await call).toBe(1);
    const late = new Promise((resolve) => ws.once('message', (data) => resolve(String(data))));
    void nodes[0]!.kill('SIGCONT');
    expect(await late).toContain('"v":1');
    expect(ran()).toEqual([1]);
  });
});

describe('with receipts in memory, nothing runs again', () => {
  test('on another node', async () => {
    const { socket, methods, ran, swap, threeCalls } = await start('memory');
    const calls = await threeCalls();
    swap();
    await cut(socket);
    expect(await Promise.all(calls)).toEqual(UNKNOWN);
    expect([await methods.work(4), ran()]).toEqual([4, [1, 2, 4]]);
  });

  test('on a server that has restarted', async () => {
    const { nodes, methods, ran, startNode, threeCalls } = await start('memory', { count: 1 });
    const calls = await threeCalls();
    await nodes[0]!.kill();
    await startNode(nodes[0]!.port);
    expect(await Promise.all(calls)).toEqual(UNKNOWN);
    expect([await methods.work(4), ran()]).toEqual([4, [1, 2, 4]]);
  });
});

test.each(['memory', 'redis'])(
  'a client that leaves 300 MB of answers under ever new keys fills no store: %s',
  async (receipts) => {
    const { redis, nodes, methods } = await start(receipts, { count: 1 });
    const node = nodes[0]!;
    const before = await node.ask<number>('memory');
    const server = { connect: (name) => enter(node, name) };
    for (const round of upTo(20)) {
      const { socket, send, ticket: k } = await connectRaw(server, `the key of round ${round}`);
      for (const i of upTo(15))
        expect((await send({ i: i + 1, e: 'large', a: [i], k })).v).toHaveLength(1e6);
      for (const i of upTo(5)) await send({ i: i + 100, e: 'start', a: ['x'.repeat(900_000)], k });
      socket.io.engine.close();
      expect(await methods.work(round)).toBe(round);
    }
    expect((await node.ask<number>('memory')) - before).toBeLessThan(64e6);
    const client: any = await connectRedis(redis.url);
    afterTest(() => closeRedis(client));
    expect(Number(/used_memory:(\d+)/.exec(await client.info('memory'))![1])).toBeLessThan(64e6);
  },
);
