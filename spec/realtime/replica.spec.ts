import fc from 'fast-check';
import { listIdOf, Lists } from '../../lib/realtime/presence/lists';
import { type Entry, type Message, Replica } from '../../lib/realtime/presence/replica';

const NODES = 3;
const NAMESPACES = ['/a', '/b'];
const ROOMS = ['x', 'y'];
const KEYS = ['ann', 'bob', '__proto__'];
const LISTS = NAMESPACES.flatMap((name) => [null, ...ROOMS].map((room) => [name, room] as const));

/** A node, and a client of it that knows only what the node's change notices lead to. */
function startNode(name: string) {
  const client = new Map(LISTS.map((list) => [listIdOf(...list), new Map<string, unknown[]>()]));
  const lists: Lists = new Lists((listId, key) => {
    const metas = lists.metas(listId, key);
    if (metas.length) client.get(listId)!.set(key, metas);
    else client.get(listId)!.delete(key);
  });
  const replica = new Replica(name, (...change) => lists.change(...change));
  return { name, replica, lists, client, own: new Map<string, Entry>() };
}

function expectedList(nodes, namespace: string, room: string | null) {
  const entries = nodes
    .flatMap(({ own }) => [...own])
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, entry]) => entry)
    .filter((entry) => entry.namespace === namespace && (!room || entry.rooms.includes(room)));
  return [...KEYS]
    .sort()
    .map((key) => ({ key, metas: entries.filter((it) => it.key === key).map((it) => it.meta) }))
    .filter(({ metas }) => metas.length);
}

const step = fc.record({
  kind: fc.oneof(
    { weight: 6, arbitrary: fc.constantFrom('join', 'change', 'leave') },
    { weight: 12, arbitrary: fc.constantFrom('send', 'deliver', 'deliver', 'repeat') },
    { weight: 3, arbitrary: fc.constantFrom('lose', 'lose', 'time out', 'restart') },
  ),
  node: fc.nat(NODES - 1),
  pick: fc.nat(1000),
  rooms: fc.subarray(ROOMS),
});

test('after any loss, repeat and reordering of messages, three rounds make all lists right', () => {
  const property = fc.property(fc.array(step, { maxLength: 150, size: 'max' }), (steps) => {
    let serial = 0;
    const names: string[] = [];
    const newNode = () => startNode(names[names.push(`node${serial++}`) - 1]);
    const nodes = Array.from({ length: NODES }, newNode);
    const inFlight: [to: number, json: string][] = [];
    const deliver = ([to, json]) => nodes[to].replica.receive(JSON.parse(json) as Message);
    function send(from: number, mayBeWhole: boolean) {
      const json = JSON.stringify(nodes[from].replica.nextMessage(mayBeWhole));
      for (const to of nodes.keys()) if (to !== from) inFlight.push([to, json]);
    }

    for (const { kind, node, pick, rooms } of steps) {
      const { replica, own } = nodes[node];
      const oneOf = <T>(items: T[]): T => items[pick % items.length];
      const set = (id: string, entry: Entry | null) => {
        if (entry) own.set(id, entry);
        else own.delete(id);
        replica.set(id, entry);
      };
      const id = oneOf([...own.keys()]);
      const take = () => inFlight.splice(pick % inFlight.length, 1);
      if (kind === 'join') {
        set(`id${serial++}`, { namespace: oneOf(NAMESPACES), key: oneOf(KEYS), meta: pick, rooms });
      } else if (kind === 'change' && id) set(id, { ...own.get(id)!, meta: pick % 3, rooms });
      else if (kind === 'leave' && id) set(id, null);
      else if (kind === 'send') send(node, pick % 4 > 0);
      else if (kind === 'deliver') take().forEach(deliver);
      else if (kind === 'repeat' && inFlight.length) deliver(oneOf(inFlight));
      else if (kind === 'lose') take();
      else if (kind === 'time out') replica.forget(oneOf(names));
      else if (kind === 'restart') nodes[node] = newNode();
    }

    // What is still on its way arrives last first. Then only nodes with something to say speak.
    inFlight.splice(0).reverse().forEach(deliver);
    for (let round = 0; round < 3; round++) {
      nodes.forEach(
        ({ replica }, from) => (!replica.isEmpty || replica.hasNews) && send(from, true),
      );
      inFlight.splice(0).forEach(deliver);
    }
    const silent = names.filter((name) => !nodes.some((it) => it.name === name && it.own.size));
    for (const { replica, lists, client } of nodes) {
      silent.forEach((name) => replica.forget(name));
      for (const list of LISTS) {
        const expected = expectedList(nodes, ...list);
        expect(lists.members(listIdOf(...list))).toEqual(expected);
        expect(client.get(listIdOf(...list))).toEqual(
          new Map(expected.map(({ key, metas }) => [key, metas])),
        );
      }
    }
  });
  fc.assert(property, { seed: 20_250_613, numRuns: 400 });
});

test('a node never shows a state that its peer was not in, nor goes back to an older one', () => {
  const deliveries = fc.array(fc.nat(11), { maxLength: 40 });
  const property = fc.property(deliveries, (order) => {
    const [writer, reader] = [startNode('writer'), startNode('reader')];
    const listId = listIdOf('/a', null);
    const states = ['[]'];
    const messages = Array.from({ length: 12 }, (_, n) => {
      writer.replica.set(`id${n}`, { namespace: '/a', key: 'ann', meta: n, rooms: [] });
      if (n % 2) writer.replica.set(`id${n - 1}`, null);
      if (n % 4 === 3) writer.replica.receive({ node: 'reader', version: 0, wants: ['writer'] });
      states.push(JSON.stringify(writer.lists.members(listId)));
      return writer.replica.nextMessage();
    });
    let latest = 0;
    for (const index of order) {
      reader.replica.receive(messages[index]);
      const shown = states.indexOf(JSON.stringify(reader.lists.members(listId)));
      expect(shown).toBeGreaterThanOrEqual(latest);
      latest = shown;
    }
  });
  fc.assert(property, { seed: 20_250_613, numRuns: 200 });
});
