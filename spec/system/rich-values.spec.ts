import { ControllerError, driver, richValues } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { redisReceipts } from 'socket.io-driver/redis';
import { until } from '../../soak/until';
import { cut, loseAnswers, RECONNECTING } from '../receipts/support';
import { DAY, SAMPLE, SAMPLE_AS_JSON, serveRich } from '../rich/support';
import { afterTest, startServer } from '../support/loopback';
import { startRedis } from '../support/redis';
import { closeRedis, connectRedis } from '../support/redis-clients';
import { loadFirstRelease } from '../support/release';

const released = loadFirstRelease();

test('a released client gets the JSON forms', async () => {
  const { connect } = await serveRich({
    methods: {
      get: () => SAMPLE,
      fail: () => Promise.reject(new ControllerError('NO', 'No', SAMPLE)),
      tell: (callback) => void callback(SAMPLE, () => {}),
      async *each() {
        yield SAMPLE;
      },
    },
  });
  const onError = jest.fn();
  const { methods, streams } = released.createClient(await connect('/a'), { onError });
  const seen = [await methods.get(), await methods.fail().catch((error) => error.details)];
  await methods.tell((value) => seen.push(value));
  for await (const item of streams.each()) seen.push(item);
  expect(seen).toEqual(Array(4).fill(SAMPLE_AS_JSON));
  expect(onError).not.toHaveBeenCalled();
});

test('a released server gets what a released client would send, and no BigInt', async () => {
  const { io, connect } = await startServer();
  const [handler, onError] = [jest.fn((value) => value), jest.fn()];
  released.driver(io, { onError })('/a', { methods: { echo: { handler } } });
  const { methods } = createClient(await connect('/a'), { onError });
  await expect(methods.echo([1n])).rejects.toMatchObject({
    code: 'INVALID_INPUT',
    message: expect.stringContaining('BigInt'),
  });
  expect(await methods.echo(DAY)).toBe(DAY.toISOString());
  expect(await methods.echo(new Set([1]))).toEqual({});
  expect([handler.mock.calls.length, onError.mock.calls]).toEqual([2, []]);
});

describe('a receipt in Redis', () => {
  const VALUE = { ...SAMPLE, file: new Set([Buffer.of(1)]) };

  async function startNodes() {
    const redis = await startRedis();
    afterTest(redis.stop);
    const client: any = await connectRedis(redis.url);
    afterTest(() => closeRedis(client));
    const handler = jest.fn(() => VALUE);
    const methods = { ping: () => 'pong', work: { handler } };
    const start = async (library, mixins) => {
      const server = await startServer();
      library.driver(server.io, { receipts: library.redisReceipts(client) })(
        '/a',
        { methods },
        ...mixins,
      );
      return server;
    };
    const isStored = async () => {
      const hashes = await Promise.all((await client.keys('*')).map((key) => client.hGetAll(key)));
      return JSON.stringify(hashes).includes('BigInt');
    };
    return {
      handler,
      whenStored: () => until('the receipt', isStored),
      startRich: () => start({ driver, redisReceipts }, [richValues]),
      startReleased: () => start(released, []),
    };
  }

  /** Makes a call whose answer is lost, and repeats it on a second node. */
  async function repeatOn(second, nodes, ...args) {
    const socket = await (await nodes.startRich()).client(RECONNECTING).connect('/a');
    const { methods } = createClient(socket, { retry: true });
    await methods.ping(1n);
    loseAnswers(socket);
    const call = methods.work(...args).catch((error) => error.code);
    await nodes.whenStored();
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

  test('gives the JSON forms on a released node', async () => {
    const nodes = await startNodes();
    const answer = await repeatOn(await nodes.startReleased(), nodes);
    expect(answer).toEqual({ ...SAMPLE_AS_JSON, file: [Buffer.of(1)] });
  });

  test('leaves the outcome unknown if that node cannot take the arguments', async () => {
    const nodes = await startNodes();
    expect(await repeatOn(await nodes.startReleased(), nodes, 1n)).toBe('DISCONNECTED');
  });
});
