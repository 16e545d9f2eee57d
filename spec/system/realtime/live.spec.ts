import { liveStore } from 'socket.io-driver/client';
import { reading, recorder, watching } from '../../realtime/support';
import { afterTest } from '../../support/loopback';
import { enter, startNodes } from './nodes';

jest.setTimeout(120_000);

function following(client, name = 'rows') {
  const store = liveStore<unknown, string>(client, name);
  const states = recorder();
  afterTest(store.subscribe(states.push));
  const last = () => store.get().data?.at(-1)?.text;
  const until = (holds: () => unknown) => states.until(holds);
  const isLive = () => store.get().status === 'live';
  return {
    store,
    states: states.seen,
    last,
    until,
    isLive,
    endsWith: (text) => until(() => isLive() && last() === text),
  };
}

describe.each(['no', 'cluster', 'redis', 'streams', 'postgres'])('with %s adapter', (adapter) => {
  let nodes: Awaited<ReturnType<typeof startNodes>>;
  let one, two;
  beforeAll(async () => {
    nodes = await startNodes(adapter);
    one = await nodes.start();
    two = adapter === 'no' ? one : await nodes.start();
  });
  afterEach(() => expect(nodes.stderr()).toBe(''));
  afterAll(() => nodes.stop());

  test("a write is in the caller's value when it is answered, and reaches another node's spelling", async () => {
    // A node serves clients before its adapter has subscribed, and would miss a wake-up.
    await enter(one, 'lobby', 'ann');
    await watching(await enter(two, 'lobby', 'bob')).is('ann', 'bob');
    const [ann, bob] = [await enter(one, 'live', 'ann'), await enter(two, '%6cive', 'bob')];
    const [here, there] = [following(ann), following(bob)];
    await Promise.all([here, there].map((it) => it.until(it.isLive)));
    for (const text of ['a', 'b', 'c']) {
      await ann.methods.add(text);
      expect(here.last()).toBe(text);
      await there.endsWith(text);
    }
  });

  if (adapter === 'no') return;

  if (adapter !== 'cluster') {
    test('a job that awaits wake can end at once', async () => {
      const bob = await enter(two, 'live', 'bob');
      const stream = reading(bob.with({ cursor: 3 }).streams.woken());
      const rows = following(bob);
      await rows.endsWith('c');
      expect(await nodes.runJob()).toBe('');
      await rows.endsWith('from a job');
      expect(await stream.has(1)).toMatchObject([{ text: 'from a job' }]);
    });
  }

  test('a subscriber whose node is killed is stale, and then has what it missed', async () => {
    const [ann, bob] = [await enter(one, 'live', 'ann'), await enter(two, 'live', 'bob')];
    const rows = following(bob);
    await rows.until(rows.isLive);
    const [first] = rows.store.get().data;
    two.signal('SIGKILL');
    await rows.until(() => rows.store.get().status === 'stale');
    await ann.methods.add('missed');
    bob.socket.io.uri = one.url;
    await rows.endsWith('missed');
    expect(rows.store.get().data[0]).toBe(first);
  });

  if (adapter !== 'redis' && adapter !== 'streams') return;

  test('while Redis is down, a call is answered after its value, and the poll serves other nodes', async () => {
    two = await nodes.start();
    const [ann, bob] = [await enter(one, 'live', 'ann'), await enter(two, 'live', 'bob')];
    const [here, there] = [following(ann), following(bob, 'polledRows')];
    await Promise.all([here, there].map((it) => it.until(it.isLive)));
    await nodes.redis!.kill();
    await ann.methods.add('alone');
    expect(here.last()).toBe('alone');
    await there.endsWith('alone');
  });
});
