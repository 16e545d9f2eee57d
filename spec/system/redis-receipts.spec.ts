import { redisReceipts } from 'socket.io-driver/redis';
import { until } from '../../soak/until';
import { answer, storeCases } from '../server/receipts/store-cases';
import { connectRaw } from '../server/receipts/support';
import { afterTest } from '../support/loopback';
import { startRedis } from '../support/redis';
import { closeRedis, connectRedis, LIBRARIES } from '../support/redis-clients';
import { startDriver } from '../support/serve';

const fixture = require('../redis/fixtures/receipts-v1.json');

describe.each(LIBRARIES)('with %s', (library) => {
  async function start() {
    const redis = await startRedis();
    afterTest(redis.stop);
    const client: any = await connectRedis(redis.url, library);
    afterTest(() => closeRedis(client));
    const command = (name, ...args) =>
      library === 'ioredis' ? client.call(name, ...args) : client.sendCommand([name, ...args]);
    return { redis, client, command };
  }

  storeCases(async (maxBytes) => redisReceipts((await start()).client, { maxBytes }));

  test('receipts of version 1 answer their repeats', async () => {
    const { client, command } = await start();
    await command('HSET', fixture.key, ...Object.entries(fixture.hash).flat());
    const server = await startDriver({ receipts: redisReceipts(client) });
    const work = jest.fn();
    server.setup(fixture.namespace, { methods: { work } });
    const { send } = await connectRaw(server, fixture.clientKey);
    const repeat = (i) => send({ i, e: 'work', k: fixture.ticket, p: 1 });
    const unknown = expect.objectContaining({ code: 'DISCONNECTED' });
    expect(await Promise.all([1, 2, 3, 4, 5, 6, 7].map(repeat))).toEqual([
      { r: 1, v: { seats: [1, 2], name: 'é' } },
      { r: 2 },
      { r: 3, x: { code: 'SOLD_OUT', message: 'Gone', details: [1] } },
      { r: 4, v: { files: [null, Buffer.of(1, 2)] } },
      { r: 5, x: unknown },
      { r: 6, x: unknown },
      { r: 7, x: unknown },
    ]);
    expect(work).not.toHaveBeenCalled();
  });

  test('what is written is version 1, in one key that expires', async () => {
    const { client, command } = await start();
    const store = redisReceipts(client, { prefix: 'shop:' });
    const ticket = await store.open(60_000);
    const attempts = [1, 2].map((id) => ({ ticket, client: 'c', id }));
    for (const attempt of attempts) await store.claim(attempt, []);
    await store.finish(attempts[0]!, answer(7));
    const key = `shop:v1:${ticket}`;
    expect([await command('KEYS', '*'), await command('HLEN', key)]).toEqual([[key], 5]);
    expect(await command('HMGET', key, 'server', 'bytes', 'c', 'c:1', 'c:2')).toEqual([
      expect.stringMatching(/^[0-9a-f]{40}$/),
      String(2 * 192 + 18),
      '2',
      'answer:{"value":7}',
      expect.stringMatching(/^running:\d{13}:./),
    ]);
    expect(await command('PTTL', key)).toBeGreaterThan(0);
  });

  test('a Redis that restarts from an older snapshot grants nothing a second time', async () => {
    const { redis, client, command } = await start();
    const store = redisReceipts(client);
    const ticket = await store.open(60_000);
    const [saved, unsaved] = [1, 2].map((id) => ({ ticket, client: 'c', id }));
    await store.claim(saved!, []);
    await store.finish(saved!, answer('kept'));
    await command('SAVE');
    expect(await store.claim(unsaved!, [])).toBe('granted');
    await redis.restart();
    await until('it is back', () => Promise.resolve(store.open(1000)).catch(() => false));
    expect(await store.claim({ ...saved! }, [])).toMatchObject({ value: 'kept' });
    expect(await store.claim({ ...unsaved! }, [])).toBe('outdated');
  });
});
