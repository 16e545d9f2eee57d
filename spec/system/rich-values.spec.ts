import { driver, richValues } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { redisReceipts } from 'socket.io-driver/redis';
import { until } from '../../soak/until';
import { cut, loseAnswers, RECONNECTING } from '../server/receipts/support';
import { SAMPLE, SAMPLE_AS_JSON } from '../protocol/rich/support';
import { afterTest, startServer } from '../support/loopback';
import { startRedis } from '../support/redis';
import { closeRedis, connectRedis } from '../support/redis-clients';

describe('a receipt in Redis', () => {
  const VALUE = { ...SAMPLE, file: new Set([Buffer.of(1)]) };

  async function startNodes() {
    const redis = await startRedis();
    afterTest(redis.stop);
    const client: any = await connectRedis(redis.url);
    afterTest(() => closeRedis(client));
    const handler = jest.fn(() => VALUE);
    const methods = { ping: () => 'pong', work: { handler } };
    const start = async (...mixins) => {
      const server = await startServer();
      driver(server.io, { receipts: redisReceipts(client) })('/a', { methods }, ...mixins);
      return server;
    };
    const stored = async () => {
      const hashes = await Promise.all((await client.keys('*')).map((key) => client.hGetAll(key)));
      return hashes.flatMap(Object.values).find((receipt) => receipt.includes('BigInt'));
    };
    return {
      handler,
      stored,
      startRich: () => start(richValues),
      startPlain: () => start(),
    };
  }

  /** Makes a call whose answer is lost, and repeats it on a second node. */
  async function repeatOn(second, nodes, ...args) {
    const socket = await (await nodes.startRich()).client(RECONNECTING).connect('/a');
    const { methods } = createClient(socket, { retry: true });
    await methods.ping(1n);
    loseAnswers(socket);
    const call = methods.work(...args).catch((error) => error.code);
    await until('the receipt', async () => !!(await nodes.stored()));
    socket.io.uri = second.url;
    socket.io.opts.port = new URL(second.url).port;
    await cut(socket);
    expect(second.io.of('/a').sockets.size).toBe(1);
    const outcome = await call;
    expect(nodes.handler).toHaveBeenCalledTimes(1);
    return outcome;
  }

  test('gives the same types on another node', async () => {
    const nodes = await startNodes();
    expect(await repeatOn(await nodes.startRich(), nodes, 1n)).toEqual(VALUE);
  });

  test('is what the first release writes for the JSON forms, with a table that it ignores', async () => {
    const nodes = await startNodes();
    await repeatOn(await nodes.startPlain(), nodes);
    const { table, ...known } = JSON.parse((await nodes.stored()).replace(/^answer:/, ''));
    expect(table).toMatchObject({ at: 'Date', n: 'BigInt' });
    expect(known).toEqual({
      value: { ...SAMPLE_AS_JSON, file: [null] },
      binary: [[['value', 'file', 0], 'AQ==']],
    });
  });

  test('leaves the outcome unknown if that node cannot take the arguments', async () => {
    const nodes = await startNodes();
    expect(await repeatOn(await nodes.startPlain(), nodes, 1n)).toBe('DISCONNECTED');
  });
});
