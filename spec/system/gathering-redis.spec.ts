import { performance } from 'node:perf_hooks';
import { createAdapter } from '@socket.io/redis-adapter';
import { Emitter } from '@socket.io/redis-emitter';
import { createClient } from 'redis';
import { until } from '../../soak/until';
import { countWrites, startRoom, upTo } from '../server/writing/support';
import { afterTest } from '../support/loopback';
import { startRedis } from '../support/redis';

test('broadcasts that arrive through Redis keep their order, and share writes', async () => {
  // A busy machine must not make a turn overdue.
  jest.spyOn(performance, 'now').mockReturnValue(0);
  const redis = await startRedis();
  afterTest(redis.stop);
  const open = () => createClient({ url: redis.url }).connect();
  const [pub, sub] = await Promise.all([open(), open()]);
  afterTest(() => Promise.all([pub.close(), sub.close()]));
  const { join } = await startRoom({}, { adapter: createAdapter(pub, sub) });
  const members = [await join(), await join()];
  const writes = countWrites(members[0].socket);
  await sub.ping();

  const values = upTo(300).map((n) => (n % 10 ? n : Buffer.alloc(n + 1, n)));
  const emitter = new Emitter(pub).of('/a');
  for (const value of values) emitter.emit('n', value);
  await until('all have arrived', () => members.every(({ seen }) => seen.length === 300));
  expect(members.map(({ seen }) => seen)).toEqual([values, values]);
  expect(writes()).toBeLessThan(values.length);
});
