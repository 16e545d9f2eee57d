import { currentCall } from 'socket.io-driver';
import { deferred } from '../../../support/loopback';
import { drain, range, rawFrames, serveStreams, startProxy, TRANSPORTS } from './support';

/** An endless generator that never awaits, and counts what it has made. */
function endless(itemOf = (n: number): unknown => n) {
  const state = { produced: 0, finished: deferred(), handler };
  async function* handler() {
    try {
      for (;;) yield itemOf(state.produced++);
    } finally {
      state.finished.resolve();
    }
  }
  return state;
}

describe.each(TRANSPORTS)('back-pressure over %s', (transport) => {
  it.each([
    [undefined, 256],
    [5, 5],
  ])('with the window %s, produces %d items for a reader of one', async (window, most) => {
    const source = endless();
    const { client } = await serveStreams(transport, { methods: { all: source.handler } });
    const stream = client.with({ window }).streams.all();
    expect(await stream.next()).toEqual({ done: false, value: 0 });
    while (source.produced < most) await client.methods.ping();
    for (let n = 0; n < 5; n++) expect(await client.methods.ping()).toBe('pong');
    expect(source.produced).toBe(most);
    await stream.return();
    await source.finished.promise;
    expect(source.produced).toBe(most);
  });

  it.each([
    ['one stream', 1, 500_000, undefined],
    ['80 streams', 80, 500_000, undefined],
    ['a small unreadBytes', 1, 5000, 100_000],
  ])('pauses for a client whose TCP is paused: %s', async (_, streams, size, unreadBytes) => {
    const text = 'x'.repeat(size);
    const source = endless((n) => ({ n, text }));
    const server = await serveStreams(
      transport,
      { methods: { all: source.handler } },
      { driver: { limits: { unreadBytes } } },
    );
    const proxy = await startProxy(server.url);
    const { client, socket } = await server.join(proxy.url);
    proxy.pause();
    const opened = range(streams).map(() => client.with({ window: 100_000 }).streams.all());
    const first = opened.map((stream) => stream.next());
    // Another client's round trips are turns of the event loop in which the producer could go on.
    for (let [seen, quiet] = [0, 0]; quiet < 30; seen = source.produced) {
      await server.client.methods.ping();
      quiet = seen && source.produced === seen ? quiet + 1 : 0;
    }
    // The operating system's buffers take some megabytes. Each stream holds one item more.
    const paused = source.produced;
    expect((paused - streams) * size).toBeLessThan(30e6);

    proxy.resume();
    await first[0];
    while (source.produced <= paused) await client.methods.ping();
    expect([socket.connected, server.errors]).toEqual([true, []]);
    await Promise.all(opened.map((stream) => stream.return()));
  });

  it('pauses an emitting stream too', async () => {
    const source = endless(() => 'x'.repeat(500_000));
    const server = await serveStreams(transport, {
      methods: { all: { emit: { event: 'item' }, handler: source.handler } },
    });
    const proxy = await startProxy(server.url);
    const { socket } = await server.join(proxy.url);
    proxy.pause();
    socket.emit('all');
    while (!source.produced) await server.client.methods.ping();
    for (let n = 0; n < 200; n++) await server.client.methods.ping();
    expect(source.produced).toBeLessThan(60);
    expect(server.errors).toEqual([]);
    proxy.resume();
  });

  it.each(['emit', 'a huge window', 'emit to nobody'])(
    'answers other sockets while a generator never awaits, with %s',
    async (mode) => {
      const source = endless();
      const emit = { event: 'item', to: mode === 'emit' ? 'sender' : { room: 'empty' } };
      const { socket, join } = await serveStreams(transport, {
        methods: { plain: { emit, handler: source.handler }, typed: source.handler },
      });
      const other = await join();
      if (mode === 'a huge window') rawFrames(socket).send({ i: 1, e: 'typed', w: 1_000_000 });
      else socket.emit('plain');
      while (!source.produced) await other.client.methods.ping();
      for (let n = 0; n < 3; n++) expect(await other.client.methods.ping()).toBe('pong');
      expect(source.produced).toBeLessThan(1_000_000);
      socket.disconnect();
      await source.finished.promise;
    },
  );

  it('counts a stream against `streams` until its producer has really finished', async () => {
    const [gate, finished] = [deferred(), deferred()];
    const { client } = await serveStreams(
      transport,
      {
        methods: {
          async *stuck() {
            try {
              yield 'first';
              await gate.promise;
            } finally {
              finished.resolve();
            }
          },
        },
      },
      { driver: { limits: { streams: 1, pendingCalls: 1 } } },
    );
    const stream = client.streams.stuck();
    await stream.next();
    await stream.return();
    expect((await drain(client.streams.stuck())).error.details).toEqual({ limit: 'streams' });
    expect(await client.methods.ping()).toBe('pong');
    gate.resolve();
    await finished.promise;
    expect(await drain(client.streams.stuck())).toEqual({ items: ['first'] });
  });

  it('refuses the 1,001st stream, whether it is typed or emitted', async () => {
    async function* idle() {
      const { signal } = currentCall();
      yield 'open';
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
    }
    const { client, socket } = await serveStreams(transport, {
      methods: { idle, emitted: { emit: { event: 'item' }, handler: idle } },
    });
    await Promise.all(range(1000).map(() => client.streams.idle().next()));
    const refusal = { code: 'LIMIT_EXCEEDED', details: { limit: 'streams' } };
    expect(await drain(client.streams.idle())).toMatchObject({ items: [], error: refusal });
    expect(await socket.emitWithAck('emitted')).toMatchObject({ error: refusal });
    expect(await client.methods.ping()).toBe('pong');
  });

  it('counts the arguments of open streams against `pendingBytes`', async () => {
    const { client } = await serveStreams(
      transport,
      { methods: { all: endless().handler } },
      { driver: { limits: { pendingBytes: 3000 } } },
    );
    await client.streams.all('x'.repeat(1000)).next();
    const { error } = await drain(client.streams.all('x'.repeat(1000)));
    expect(error.details).toEqual({ limit: 'pendingBytes' });
  });

  it('refuses a bad window, credit or cursor by name', async () => {
    const handler = jest.fn(endless().handler);
    const { socket, errors } = await serveStreams(transport, {
      methods: { all: { cursor: (n) => n, handler } },
    });
    const { send, until } = rawFrames(socket);
    let i = 0;
    const refused = async (field) =>
      expect((await until((frame) => frame.r === i && frame.x)).x).toEqual({
        code: 'INVALID_INPUT',
        message: expect.stringContaining(field),
        details: { field },
      });
    const counts = [-1, 0, 1.5, 1e6 + 1, 1e300, '5', null, [1], {}];
    for (const w of counts) {
      send({ i: ++i, e: 'all', w });
      await refused('window');
    }
    for (const k of [-1, 1e300, 'x'.repeat(1025), true, [1], { $gt: '' }]) {
      send({ i: ++i, e: 'all', w: 1, k });
      await refused('cursor');
    }
    expect(handler).not.toHaveBeenCalled();
    for (const w of [...counts, undefined]) {
      send({ i: ++i, e: 'all', w: 1 }, { n: i, w });
      await refused('credit');
    }
    send({ n: 999, w: 1 }, { i: 0, e: 'ping' });
    expect(await until((frame) => frame.r === 0)).toEqual({ r: 0, v: 'pong' });
    expect(errors).toEqual([]);
  });

  it('keeps a credit that comes while the call waits for `connected`', async () => {
    const gate = deferred();
    const { socket } = await serveStreams(transport, {
      connected: () => gate.promise,
      methods: { all: endless().handler },
    });
    const { until } = rawFrames(socket);
    await socket.emitWithAck('$rpc', [
      { i: 1, e: 'all', w: 1 },
      { n: 1, w: 2 },
    ]);
    gate.resolve();
    expect((await until((frame) => frame.s?.includes(2))).s.at(-1)).toBe(2);
  });
});
