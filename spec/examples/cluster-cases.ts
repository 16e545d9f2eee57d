import { next } from '../support/loopback';
import { openTab, startExample } from './tabs';

/** Two workers, with a tab on each. */
export async function startCluster(env = {}, options = {}) {
  const example = await startExample('start:cluster', env);
  const a = await openTab(example.url, 'A', options);
  const b = await openTab(example.url, 'B', options);
  expect([a.pid, b.pid].sort()).toEqual((await example.workers(2)).sort());
  return { example, a, b };
}

/** What must hold for the cluster, whichever backend `environment` selects. */
export function clusterCases(environment: () => Record<string, string>) {
  test.each(['polling', 'websocket'])('a change crosses workers over %s', async (transport) => {
    const { example, a, b } = await startCluster(environment(), { transports: [transport] });
    await a.update({ theme: 'dark' });
    await a.notified('You set the theme to “dark”');
    await b.notified('A set the theme to “dark”');
    await b.until(() => b.newest.settings.theme === 'dark');
    expect(await (await fetch(example.url)).text()).toContain('<title>Shared settings');
    expect(example.output.stderr).toBe('');
  });

  test('concurrent updates lose nothing, and every tab ends with the same settings', async () => {
    const { a, b } = await startCluster(environment());
    const start = a.newest.revision;
    const rounds = Array.from({ length: 15 }, (_, n) => [
      a.update({ title: `A${n}`, volume: n }),
      b.update({ title: `B${n}`, ...(n === 7 && { accent: 'rose' }) }),
    ]);
    const answers = await Promise.all(rounds.flat());
    const steps = answers.map(({ revision }) => revision - start).sort((x, y) => x - y);
    expect(steps).toEqual(Array.from({ length: 30 }, (_, n) => n + 1));

    const stored = await b.methods.load();
    expect(stored.settings).toMatchObject({ volume: 14, accent: 'rose' });
    expect(stored.settings.title).toMatch(/^[AB]14$/);
    for (const tab of [a, b]) {
      await tab.until(() => tab.newest.revision === start + 30);
      expect(tab.newest).toEqual(stored);
    }
  });

  test('a killed worker is replaced by one that has the settings, and announces them', async () => {
    const { example, a, b } = await startCluster(environment());
    await a.update({ title: 'Kept' });
    await b.until(() => b.newest.settings.title === 'Kept');
    const announced = next(b.socket, 'data');
    process.kill(a.pid, 'SIGKILL');
    await example.printed(/Worker (\d+) ended/);

    // A connection made while the new worker loads must not be left hanging on it.
    const meanwhile = await openTab(example.url, 'Meanwhile');
    expect(meanwhile.newest.settings.title).toBe('Kept');
    expect(await announced).toEqual(a.newest);

    const [, , replacement] = await example.workers(3);
    const tabs = [meanwhile, await openTab(example.url, 'C')];
    const moved = tabs.find(({ pid }) => pid === replacement)!;
    expect((await moved.update({ volume: 5 })).settings).toMatchObject({
      title: 'Kept',
      volume: 5,
    });
    await b.until(() => b.newest.settings.volume === 5);
  });

  test('SIGTERM ends the primary and every worker, and clients would reconnect', async () => {
    const { example, a, b } = await startCluster(environment());
    const reasons = Promise.all([a, b].map(({ socket }) => next(socket, 'disconnect')));
    expect(await example.stop('SIGTERM')).toBe(0);
    expect(await reasons).not.toContain('io server disconnect');
    for (const { pid } of [a, b]) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
    expect(example.output.stderr).toBe('');
  });
}
