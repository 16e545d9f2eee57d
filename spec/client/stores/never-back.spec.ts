import fc from 'fast-check';
import { setTimeout as sleep } from 'node:timers/promises';
import { ControllerError } from 'socket.io-driver';
import { liveStore } from 'socket.io-driver/client';
import { live, wake } from 'socket.io-driver/realtime';
import { clientOf } from '../../realtime/support';
import { startDriver } from '../../support/serve';
import { following } from './support';

/**
 * Two nodes of one board, between which every wake-up is lost. `save(n)` raises `last` to `n`. A repeat
 * is answered as from a receipt, and so wakes nobody.
 */
async function startNodes(throttle: number, readTime = 0) {
  const db = { last: 0 };
  const saved = new Set<number>();
  const read = async () => {
    const found = { ...db };
    if (readTime) await sleep(readTime);
    return found;
  };
  const methods = {
    value: live({ read, throttle }),
    async save(this: any, n, { before = 0, after = 0, isRefused = false } = {}) {
      if (before) await sleep(before);
      if (isRefused) throw new ControllerError('NO', 'Refused');
      if (saved.has(n)) return;
      saved.add(n);
      db.last = Math.max(db.last, n);
      await wake(this.nsp, 'value');
      if (after) await sleep(after);
    },
  };
  const nodes = [await startDriver(), await startDriver()];
  for (const { setup } of nodes) setup('/boards/:id', { methods });
  const options = { reconnection: true, reconnectionDelay: 1, reconnectionDelayMax: 2 };
  const { connect, manager } = nodes[0].client(options);
  const client = clientOf(await connect('/boards/7'));
  /** Has a bystander keep a value on that node. */
  const warm = async (node: number) =>
    following(liveStore(clientOf(await nodes[node].connect('/boards/7')), 'value')).is('live');
  /** Cuts the client off. It comes back to that node. */
  const moveTo = (node: number) => {
    (manager as any).uri = nodes[node].url;
    for (const { io } of nodes) io.of('/boards/7').sockets.get(client.socket.id)?.conn.close();
  };
  const store = liveStore(client, 'value');
  return { client, db, moveTo, store, warm };
}

const delay = fc.integer({ min: 0, max: 12 });
const step = fc.record({
  save: fc.record({ before: delay, after: delay, isRefused: fc.nat(3).map((it) => it === 1) }),
  pause: fc.nat(6),
  node: fc.option(fc.nat(1), { freq: 2 }),
});
const plan = fc.record({
  throttle: fc.constantFrom(0, 20),
  readTime: fc.nat(4),
  steps: fc.array(step, { minLength: 6, maxLength: 12 }),
});

test.each(fc.sample(plan, { seed: 23, numRuns: 12 }))(
  'the page never steps back, and ends with the value of the database: plan %#',
  async ({ throttle, readTime, steps }) => {
    const { client, db, moveTo, store, warm } = await startNodes(throttle, readTime);
    const page = following(store);
    await Promise.all([page.is('live'), warm(1)]);
    const save = (n, options) =>
      client.methods
        .save(n, options)
        .catch(({ code }) => (code === 'NO' ? Promise.reject(code) : save(n, options)));

    const outcomes: Promise<unknown>[] = [];
    for (const [index, { save: options, pause, node }] of steps.entries()) {
      const n = index + 1;
      // The server's version differs from the page's, as where it sets a time or an id.
      const change = (it) =>
        options.isRefused ? { ...it, [n]: true } : { ...it, last: n, isSaving: true };
      outcomes.push(store.mutate(change, () => save(n, options)).catch(() => {}));
      await sleep(pause);
      if (node !== null && pause % 2) moveTo(node);
    }
    await Promise.all(outcomes);
    const { data } = await page.until((it) => it.status === 'live' && !it.data.isSaving);
    expect(data).toEqual(db);
    const shown = page.states.slice(1).map((it) => it.data.last);
    expect(shown).toEqual([...shown].sort((a, b) => a - b));
  },
);

test("a store that subscribes again does not take a throttled node's older value", async () => {
  const { client, moveTo, store, warm } = await startNodes(300);
  await warm(1);
  await client.methods.save(1);
  const first = following(store);
  await first.is('live');
  first.stop();
  moveTo(1);
  await new Promise((resolve) => client.once('connect', resolve));
  expect((await following(store).is('live')).data).toEqual({ last: 1 });
});
