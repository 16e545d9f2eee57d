import { watchPresence } from 'socket.io-driver/client';
import { feed, presence } from 'socket.io-driver/realtime';
import { roundTrip } from '../support/loopback';
import { serve } from '../support/serve';
import { clientOf, reading, recorder, watching } from './support';

function anotherCopy(entry: string): any {
  let copy;
  jest.isolateModules(() => (copy = require(`socket.io-driver/${entry}`)));
  return copy;
}

test("watchPresence works with another copy's client, its onError and its dispose", async () => {
  const { socket } = await serve(presence());
  const client = clientOf(socket);
  const other = anotherCopy('client').watchPresence;
  const lists = recorder();
  other(client, lists.push);
  other(client, () => {}, 'no such room');
  expect(await lists.until(({ length }) => length)).toEqual([[expect.anything()]]);
  expect(await client.errors.until(({ length }) => length)).toMatchObject([
    { code: 'UNAUTHORIZED' },
  ]);
  client.dispose();
  watchPresence(client, lists.push);
  expect(socket.listeners('presence:list')).toEqual([]);
});

test('a copy that stops watching leaves the list to the other', async () => {
  const { socket, connect } = await serve(presence());
  const { createClient, watchPresence: other } = anotherCopy('client');
  const list = watching(clientOf(socket));
  const stop = other(createClient(socket), () => {});
  await list.until(({ length }) => length === 1);
  stop();
  await roundTrip(socket);
  await connect('/a');
  expect(await list.until(({ length }) => length > 1)).toHaveLength(2);
});

test("wake reaches another copy's feed on its own node", async () => {
  const [rows, reads] = [[] as number[], recorder()];
  const read = ({ after = 0 }) => (reads.push(after), rows.slice(after));
  const items = feed({ read, cursor: Number, pollInterval: 2 ** 31 - 1 });
  const { socket, handle } = await serve({ methods: { items } });
  const stream = reading(clientOf(socket).streams.items());
  await reads.until(({ length }) => length);
  rows.push(1);
  anotherCopy('realtime').wake(handle.namespace, 'items');
  expect(await stream.has(1)).toEqual([1]);
});
