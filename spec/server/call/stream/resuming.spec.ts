import { fork } from 'node:child_process';
import { join } from 'node:path';
import { currentCall } from 'socket.io-driver';
import { z } from 'zod';
import { afterTest, next } from '../../../support/loopback';
import { drain, joinAt, range, rawFrames, serveStreams, startProxy, TRANSPORTS } from './support';

const RECONNECTING = { reconnection: true, reconnectionDelay: 1, reconnectionDelayMax: 10 };

const count = {
  cursor: (n) => n,
  async *handler(length) {
    const { cursor = -1 }: any = currentCall();
    for (let n = cursor + 1; n < length; n++) {
      if (n % 7 === 0) await new Promise(setImmediate);
      yield n;
    }
  },
};

async function startNode() {
  const child = fork(join(__dirname, 'node.js'), { execArgv: [] });
  afterTest(() => child.kill('SIGKILL'));
  return { child, url: await next(child, 'message') };
}

describe.each(TRANSPORTS)('resuming over %s', (transport) => {
  it.each([1, 2, 3])(
    'gives each item once through cuts at random points (seed %d)',
    async (seed) => {
      const random = (below: number) => (seed = (seed * 48271) % 2147483647) % below;
      const server = await serveStreams(transport, { methods: { count } });
      const proxy = await startProxy(server.url);
      const { client, socket } = await joinAt(proxy.url, transport, RECONNECTING);
      let cuts = 0;
      // Counted from each connection, so that a cut falls anywhere: in the opening, or within a frame.
      const arm = () => cuts++ < 12 && proxy.cutAfter(random(transport === 'polling' ? 2000 : 400));
      socket.on('connect', arm);
      arm();
      const stream = client.with({ window: 1 + random(40), timeout: 25_000 }).streams.count(1000);
      expect(await drain(stream)).toEqual({ items: range(1000) });
      expect(cuts).toBeGreaterThan(5);
      expect(server.errors).toEqual([]);
    },
  );

  it('goes on at another process when its node is killed', async () => {
    const [first, second] = await Promise.all([startNode(), startNode()]);
    const proxy = await startProxy(first.url);
    const { client } = await joinAt(proxy.url, transport, RECONNECTING);
    const items: any[] = [];
    for await (const item of client.streams.count(2000)) {
      if (items.push(item) !== 500) continue;
      proxy.target = second.url;
      first.child.kill('SIGKILL');
      await next(first.child, 'exit');
    }
    expect(items.map(({ n }) => n)).toEqual(range(2000));
    expect([items[0].pid, items[1999].pid]).toEqual([first.child.pid, second.child.pid]);
  });

  it('goes on at another node after close(), which does not wait for it', async () => {
    const first = await serveStreams(transport, { methods: { count } });
    const use = jest.fn((_call, next) => next());
    const second = await serveStreams(transport, { use, methods: { count } });
    const proxy = await startProxy(first.url);
    const { client, socket } = await joinAt(proxy.url, transport, RECONNECTING);
    socket.once('disconnect', () => (proxy.target = second.url));
    const items: number[] = [];
    for await (const item of client.streams.count(1000)) {
      if (items.push(item) === 100) await first.setup.close({ timeout: 60_000 });
    }
    expect(items).toEqual(range(1000));
    expect(use.mock.calls.map(([call]) => call.cursor >= 99)).toEqual([true]);
  });

  it('ends a stream that has no cursor, and never runs it again', async () => {
    const handler = jest.fn(count.handler);
    const server = await serveStreams(transport, { methods: { handler } });
    const proxy = await startProxy(server.url);
    const { client } = await joinAt(proxy.url, transport, RECONNECTING);
    const stream = client.streams.handler(1e9);
    await stream.next();
    proxy.cutAfter(0);
    expect((await drain(stream)).error.code).toBe('DISCONNECTED');

    const { send, until } = rawFrames(server.socket);
    send({ i: 1, e: 'handler', w: 1, k: null }, { i: 2, e: 'handler', w: 1, k: 5 });
    expect((await until((frame) => frame.r === 1)).x.code).toBe('DISCONNECTED');
    expect((await until((frame) => frame.r === 2)).x.code).toBe('INVALID_INPUT');
    expect(handler).toHaveBeenCalledTimes(1);
  });

  it('starts after a cursor that the caller gives', async () => {
    const { client } = await serveStreams(transport, { methods: { count } });
    expect(await drain(client.with({ cursor: 2 }).streams.count(5))).toEqual({ items: [3, 4] });
  });

  it('takes the cursor from the item as it was yielded, before `output`', async () => {
    const { socket } = await serveStreams(transport, {
      methods: {
        rows: {
          output: z.object({ text: z.string() }),
          cursor: (row) => row.id,
          async *handler() {
            yield { id: 'a', text: 'one' };
          },
        },
      },
    });
    const { send, until, frames } = rawFrames(socket);
    send({ i: 1, e: 'rows', w: 9 });
    await until((frame) => !frame.s);
    expect(frames).toEqual([
      { r: 1, s: [], k: null },
      { r: 1, s: [{ text: 'one' }], k: 'a' },
      { r: 1 },
    ]);
  });
});
