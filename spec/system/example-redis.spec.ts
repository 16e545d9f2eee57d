import { clusterCases, startCluster } from '../examples/cluster-cases';
import { launch } from '../examples/launch';
import { openTab, startExample } from '../examples/tabs';
import { afterTest } from '../support/loopback';
import { startRedis } from '../support/redis';

jest.setTimeout(60_000);

let redis: Awaited<ReturnType<typeof startRedis>>;
const environment = () => ({ REDIS_URL: redis.url });

async function useRedis(options?) {
  redis = await startRedis(options);
  afterTest(redis.stop);
}

describe('the cluster', () => {
  beforeEach(() => useRedis());
  clusterCases(environment);
});

test('separate servers share events and settings, and the settings outlive them', async () => {
  await useRedis();
  const servers = await Promise.all([1, 2].map(() => startExample('start', environment())));
  const [a, b] = [await openTab(servers[0].url, 'A'), await openTab(servers[1].url, 'B')];
  await a.update({ title: '42', volume: 0 });
  await b.notified('A set the title to “42”');
  expect(await servers[0].stop('SIGTERM')).toBe(0);
  await b.notified('A left');
  await servers[1].stop();

  const later = await openTab((await startExample('start', environment())).url, 'C');
  expect(later.newest).toEqual(a.newest);
  expect(later.newest.settings).toMatchObject({ title: '42', volume: 0 });
});

test.each([
  [true, 'Before'],
  [false, 'Team workspace'],
])(
  'Redis is killed and restarted (durable: %s), and all tabs agree again',
  async (durable, title) => {
    await useRedis({ durable });
    const { example, a, b } = await startCluster(environment());
    await a.update({ title: 'Before' });
    await redis.kill();
    await example.printed(/(Waiting for Redis)/, 2);
    await expect(a.update({ title: 'During' })).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    // This one's arrival is a broadcast that cannot be published.
    await expect(openTab(example.url, 'C')).rejects.toMatchObject({ code: 'UNAVAILABLE' });

    // Each worker announces the settings once it has Redis back.
    const announcements = [a, b].map(
      ({ socket }) => new Promise((done) => socket.once('data', done)),
    );
    await redis.restart();
    await Promise.all(announcements);
    let answer;
    while (!answer) answer = await b.update({ volume: 5 }).catch(() => undefined);
    expect(answer.settings).toMatchObject({ title, volume: 5 });
    await a.until(() => a.newest.revision === answer.revision);
    expect(a.newest).toEqual(b.newest);
    expect(example.output.stdout).not.toContain('ended');
  },
);

test('started before Redis, it says what it waits for', async () => {
  await useRedis();
  await redis.kill();
  const example = launch('start', environment());
  afterTest(() => example.stop());
  await example.printed(/Waiting for Redis: connect (ECONNREFUSED)/);
  await redis.restart();
  expect((await openTab(await example.address(), 'A')).newest.settings.theme).toBe('light');
});
