import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../../soak/until';
import { reading, watching } from '../../realtime/support';
import { afterTest, collect, next } from '../../support/loopback';
import { enter, NODE_TIMEOUT, startNodes } from './nodes';

jest.setTimeout(120_000);

const textsOf = (items) => items.map(({ text }) => text);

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

  test('a node that opens a namespace for the first time gets the whole list', async () => {
    await Promise.all(['ann', 'bob'].map((id) => enter(one, '7', id)));
    await watching(await enter(two, '7', 'cy')).is('ann', 'bob', 'cy');
  });

  test('two tabs on two nodes are one member, which stays when one closes', async () => {
    const bob = await enter(one, 'tabs', 'bob');
    const tabs = [await enter(one, 'tabs', 'ann'), await enter(two, 'tabs', 'ann')];
    const list = watching(bob);
    await list.until(([ann]) => ann.metas.length === 2);
    const told = tabs.map(({ socket }) => collect(socket, 'told'));
    await until('both tabs are told', async () => {
      await bob.methods.tell('ann');
      return told.every(({ length }) => length);
    });
    tabs[0].socket.disconnect();
    expect(await list.until(([ann]) => ann.metas.length === 1)).toEqual([
      { key: 'ann', metas: [{ pid: two.pid }] },
      { key: 'bob', metas: [{ pid: one.pid }] },
    ]);
    tabs[1].socket.disconnect();
    await list.is('bob');
  });

  test('rooms, changes and a key of __proto__ cross nodes', async () => {
    const [ann, odd] = [await enter(one, 'odd', 'ann'), await enter(two, 'odd', '__proto__')];
    await Promise.all([ann, odd].map((it) => it.methods.join('#a')));
    const list = watching(ann, '#a');
    await odd.methods.setPresence(JSON.parse('{ "a": { "__proto__": 1, "b": "\\ud800" } }'));
    const [member] = await list.until(([first]) => first.metas[0].a);
    expect(member).toEqual({ key: '__proto__', metas: [{ pid: two.pid, a: { b: '\ud800' } }] });
  });

  test('a wake-up reaches the other node, and a feed outlasts renewals', async () => {
    const writer = await enter(one, 'feed', 'ann');
    const reader = await enter(two, 'feed', (give) => give({ id: 'bob', life: 2500 }));
    const stream = reading(reader.streams.woken());
    for (const [index, text] of ['a', 'b'].entries()) {
      await next(reader.socket, 'auth:renew');
      await writer.methods.post(text);
      await stream.has(index + 1);
    }
    expect(textsOf(stream.items)).toEqual(['a', 'b']);
  });

  if (adapter === 'no') return;

  test('a node that is frozen, thawed, killed and replaced leaves no ghosts', async () => {
    const ann = await enter(one, 'faults', 'ann');
    const [bob, cy] = [await enter(two, 'faults', 'bob'), await enter(two, 'faults', 'cy')];
    const [here, there] = [watching(ann), watching(bob)];
    const stream = reading(bob.with({ cursor: 2 }).streams.woken());
    await Promise.all([here, there].map((list) => list.is('ann', 'bob', 'cy')));

    two.signal('SIGSTOP');
    await here.is('ann');
    cy.socket.disconnect();
    await enter(one, 'faults', 'dee');
    await ann.methods.post('frozen');
    there.lists.length = 0;
    two.signal('SIGCONT');
    await Promise.all([here, there].map((list) => list.is('ann', 'bob', 'dee')));
    // The frozen node did not take its own silence for the other's.
    expect(there.lists.every(([first]) => first.key === 'ann')).toBe(true);
    await stream.has(1);

    two.signal('SIGKILL');
    await ann.methods.post('killed');
    two = await nodes.start();
    bob.socket.io.uri = two.url;
    const moved = ([, { key, metas }]) => key === 'bob' && metas[0].pid === two.pid;
    for (const list of [here, there]) {
      const members = await list.until((it) => it.length === 3 && moved(it as any));
      expect(members.map(({ metas }) => metas.length)).toEqual([1, 1, 1]);
    }
    expect(textsOf(await stream.has(2))).toEqual(['frozen', 'killed']);
  });
});

test('after Redis or Postgres was down for 20 s, the lists converge, and a feed has missed nothing', async () => {
  async function outage(adapter: string) {
    const nodes = await startNodes(adapter);
    afterTest(nodes.stop);
    const [one, two] = [await nodes.start(), await nodes.start()];
    const [ann, bob, cy] = await Promise.all([
      enter(one, '1', 'ann'),
      enter(two, '1', 'bob'),
      enter(two, '1', 'cy'),
    ]);
    const [here, there] = [watching(ann), watching(bob)];
    const stream = reading(bob.streams.polled());
    await Promise.all([here, there].map((list) => list.is('ann', 'bob', 'cy')));

    await nodes.broker!.kill();
    const over = sleep(20_000);
    cy.socket.disconnect();
    await enter(one, '1', 'dee');
    await ann.methods.post('during');
    await Promise.all([here.is('ann', 'dee'), there.is('bob'), stream.has(1), over]);
    await nodes.broker!.restart();

    await Promise.all([here, there].map((list) => list.is('ann', 'bob', 'dee')));
    await ann.methods.post('after');
    expect(textsOf(await stream.has(2))).toEqual(['during', 'after']);
    // Long enough for a ghost to be sent, or a member to be dropped again.
    await sleep(NODE_TIMEOUT);
    for (const { lists } of [here, there]) {
      expect(lists.at(-1)!.map(({ key }) => key)).toEqual(['ann', 'bob', 'dee']);
    }
    expect(nodes.stderr()).toBe('');
  }
  await Promise.all(['redis', 'streams', 'postgres'].map(outage));
});
