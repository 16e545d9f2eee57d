import { ControllerError } from 'socket.io-driver';
import { feed, wake } from 'socket.io-driver/realtime';
import { next, roundTrip } from '../support/loopback';
import { serve } from '../support/serve';
import { NEVER } from './live-support';
import { clientOf, reading, recorder } from './support';

const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

async function start(rows: number[], options: any) {
  const reads = recorder();
  const select = ({ after = 0 }) => rows.slice(after, after + 100);
  const read = (query) => (reads.push(query), (options.read ?? select)(query, select));
  const items = feed({ cursor: Number, pollInterval: NEVER, ...options, read });
  const server = await serve({ methods: { items } });
  const hasRead = () => reads.until(({ length }) => length);
  return { ...server, client: clientOf(server.socket), reads, hasRead };
}

describe.each<[string, number, (rows: number[]) => unknown]>([
  ['the last cursor', 3, (rows) => rows.at(-1)],
  ['0 for an empty feed', 0, (rows) => rows.length],
  ['nothing for an empty feed', 0, (rows) => rows.at(-1)],
  ['null for an empty feed', 0, async (rows) => rows.at(-1) ?? null],
])('when start gives %s', (_, length, last) => {
  test.each(['connected', 'reconnecting'])(
    '150 rows that come while it is %s all arrive',
    async (state) => {
      const rows = range(1, length);
      const starting = jest.fn(() => last(rows));
      const { client, socket, handle, hasRead } = await start(rows, {
        start: starting,
        scope: () => 'mine',
      });
      const stream = reading(client.streams.items());
      await hasRead();
      await roundTrip(socket);
      if (state === 'reconnecting')
        socket.io.reconnection(true).reconnectionDelay(1).engine.close();
      rows.push(...range(length + 1, length + 150));
      if (state === 'reconnecting') await next(socket, 'connect');
      else await wake(handle.namespace, 'items');
      expect(await stream.has(150)).toEqual(range(length + 1, length + 150));
      expect(starting.mock.calls).toEqual([[{ params: {}, scope: 'mine' }]]);
    },
  );
});

test("a client's own cursor goes before start, and a start that is no cursor fails", async () => {
  const { client, errors } = await start([1, 2], { start: () => ({ max: 2 }) });
  expect((await client.with({ cursor: 1 }).streams.items().next()).value).toBe(2);
  expect(await reading(client.streams.items()).ended).toMatchObject({ code: 'INTERNAL' });
  expect(errors[0].error.message).toContain('start() must return a cursor or nothing');
});

test('with retry, streams outlast failing reads, but not a ControllerError', async () => {
  let failure: unknown = new Error('The database is down');
  const { client, reported, reads, handle } = await start([1], {
    retry: true,
    read: (query, select) => (failure ? Promise.reject(failure) : select(query)),
  });
  const streams = range(1, 3).map(() => reading(client.streams.items()));
  expect((await reported(2)).length).toBe(reads.seen.length);
  failure = undefined;
  expect(await Promise.all(streams.map((stream) => stream.has(1)))).toEqual([[1], [1], [1]]);
  failure = new ControllerError('GONE', 'The room was deleted');
  await wake(handle.namespace, 'items');
  expect(await streams[0].ended).toMatchObject({ code: 'GONE' });
});

test('scopes may be JSON and are compared by value, and a number is read as a string', async () => {
  const rows: number[] = [];
  const { client, socket, handle, reads } = await start(rows, { scope: (_, scope) => scope });
  const scopes = [{ a: 1, b: [2] }, { b: [2], a: 1 }, { a: 2 }, 7];
  const streams = scopes.map((scope) => reading(client.streams.items(scope)));
  await reads.until(({ length }) => length === 3);
  expect(reads.seen.map(({ scope }) => scope)).toEqual([scopes[0], { a: 2 }, '7']);
  rows.push(1);
  await wake(handle.namespace, 'items', { b: [2], a: 1 });
  await roundTrip(socket);
  await Promise.all(streams.slice(0, 2).map((stream) => stream.has(1)));
  expect(streams.map(({ items }) => items)).toEqual([[1], [1], [], []]);
});

test.each([null, false])('a scope of %s is refused before any read', async (scope) => {
  const onError = jest.fn();
  const read = jest.fn(() => []);
  const items = feed({ cursor: Number, read, scope: () => scope as any });
  const { socket } = await serve({ methods: { items }, onError });
  const first = clientOf(socket).streams.items()[Symbol.asyncIterator]().next();
  await expect(first).rejects.toMatchObject({ code: 'INTERNAL' });
  expect(onError.mock.calls[0][0].message).toContain(`returned ${scope}`);
  expect(read).not.toHaveBeenCalled();
});
