import { ControllerError, currentCall } from 'socket.io-driver';
import { z } from 'zod';
import { collect, deferred } from '../../../support/loopback';
import { failure } from '../../../support/serve';
import { drain, joinAt, range, rawFrames, serveStreams, TRANSPORTS } from './support';

async function* count(to) {
  yield* range(to);
}

describe.each(TRANSPORTS)('a stream over %s', (transport) => {
  it('gives each item in order, through many windows, and then ends', async () => {
    const { client, errors } = await serveStreams(transport, { methods: { count } });
    expect(await drain(client.streams.count(2000))).toEqual({ items: range(2000) });
    expect(await drain(client.streams.count(0))).toEqual({ items: [] });
    expect(await drain(client.with({ window: 1 }).streams.count(5))).toEqual({ items: range(5) });
    expect(errors).toEqual([]);
  });

  it('puts items that are ready together in one frame, after the opening', async () => {
    const { socket } = await serveStreams(transport, { methods: { count } });
    const { send, until, frames } = rawFrames(socket);
    send({ i: 1, e: 'count', a: [200], w: 256 });
    await until((frame) => !frame.s);
    expect(frames[0]).toEqual({ r: 1, s: [] });
    expect(frames.flatMap((frame) => frame.s ?? [])).toEqual(range(200));
    expect(frames.at(-1)).toEqual({ r: 1 });
    expect(frames.length).toBeLessThan(50);
  });

  it('sends an item as it was when it was yielded, binary data included', async () => {
    const { client } = await serveStreams(transport, {
      methods: {
        async *reuse() {
          const item = { bytes: Buffer.alloc(1) };
          for (const n of range(25)) yield ((item.bytes[0] = n), item);
        },
      },
    });
    const { items } = await drain(client.streams.reuse());
    expect(items.map((item) => new Uint8Array(item.bytes)[0])).toEqual(range(25));
  });

  it('works in a context, and from a promise', async () => {
    const { client } = await serveStreams(transport, {
      connected: (socket) => socket.switchContext('game'),
      contexts: { game: { methods: { count, later: async () => count(2) } } },
    });
    expect(await drain(client.streams.count(3))).toEqual({ items: [0, 1, 2] });
    expect(await drain(client.streams.later())).toEqual({ items: [0, 1] });
  });

  it('is no stream if it has toJSON', async () => {
    const page = { [Symbol.asyncIterator]: () => count(1), toJSON: () => 'page' };
    const { client } = await serveStreams(transport, { methods: { page: () => page } });
    expect(await client.methods.page()).toBe('page');
    const { error } = await drain(client.streams.page());
    expect(error).toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringContaining('client.methods'),
    });
  });

  it('stays open while it is quiet for longer than the time limit', async () => {
    const gate = deferred();
    const { client } = await serveStreams(transport, {
      methods: {
        async *quiet() {
          yield await gate.promise;
        },
        never: () => new Promise(() => {}),
      },
    });
    const limited = client.with({ timeout: 1000 });
    const result = drain(limited.streams.quiet());
    await client.methods.ping();
    await expect(limited.methods.never()).rejects.toMatchObject({ code: 'TIMEOUT' });
    gate.resolve('at last');
    expect(await result).toEqual({ items: ['at last'] });
  });

  it('parses input once and each item by output, and runs middleware once', async () => {
    const use = jest.fn((_call, next) => next());
    const { client } = await serveStreams(transport, {
      use,
      methods: {
        users: {
          input: z.coerce.number(),
          output: z.object({ id: z.number() }).refine(async () => true),
          async *handler(length) {
            for (const id of range(length)) yield { id, password: 'secret' };
          },
        },
      },
    });
    expect(await drain(client.streams.users('2'))).toEqual({ items: [{ id: 0 }, { id: 1 }] });
    expect(use).toHaveBeenCalledTimes(1);
  });

  it('lets middleware wrap it, late, and see only parsed items', async () => {
    const { client } = await serveStreams(transport, {
      async use(_call, next) {
        const inner = await next();
        return (async function* () {
          await new Promise(setImmediate);
          for await (const item of inner) yield [item];
        })();
      },
      methods: {
        who: {
          output: z.object({ event: z.string() }),
          async *handler() {
            yield { event: currentCall().event, password: 'secret' };
          },
        },
      },
    });
    expect(await drain(client.streams.who())).toEqual({ items: [[{ event: 'who' }]] });
  });

  it('emits each item for a plain client, and then answers', async () => {
    const { socket, client, join } = await serveStreams(transport, {
      methods: { count: { emit: { event: 'n', to: 'all' }, handler: count } },
    });
    const other = await join();
    const [own, others] = [collect(socket, 'n'), collect(other.socket, 'n')];
    expect(await socket.emitWithAck('count', 300)).toBeUndefined();
    expect(own).toEqual(range(300));
    expect(await drain(client.streams.count(2))).toEqual({ items: [0, 1] });
    await other.client.methods.ping();
    expect(others).toEqual([...range(300), 0, 1]);
  });

  it('gives a plain client the items, then the failure event, then the answer', async () => {
    const { socket } = await serveStreams(transport, {
      methods: {
        job: {
          emit: { event: 'step', failure: 'step' },
          async *handler() {
            yield 1;
            throw new ControllerError('FULL', 'No room');
          },
        },
      },
    });
    const steps = collect(socket, 'step');
    expect(await socket.emitWithAck('job')).toEqual(failure('FULL'));
    expect(steps).toEqual([1, { code: 'FULL', message: 'No room' }]);
  });

  it('refuses an ordinary call, and closes the producer', async () => {
    const close = jest.fn();
    const next = jest.fn();
    const { socket, client, errors } = await serveStreams(transport, {
      methods: { live: () => ({ [Symbol.asyncIterator]: () => ({ next, return: close }) }) },
    });
    expect(await socket.emitWithAck('live')).toEqual(failure('INVALID_INPUT'));
    await expect(client.methods.live()).rejects.toThrow(/client\.streams/);
    expect([close.mock.calls.length, next.mock.calls.length, errors]).toEqual([2, 0, []]);
  });
});

it('goes on through an upgrade from long-polling to WebSocket', async () => {
  const { url } = await serveStreams('websocket', {
    methods: {
      async *large() {
        for (let n = 0; ; n++) yield { n, text: 'x'.repeat(100_000) };
      },
    },
  });
  const { client, socket } = await joinAt(url, 'polling', { transports: ['polling', 'websocket'] });
  let [expected, afterUpgrade] = [0, 0];
  for await (const { n } of client.with({ window: 20 }).streams.large()) {
    expect(n).toBe(expected++);
    if (socket.io.engine.transport.name === 'websocket' && ++afterUpgrade === 50) break;
  }
  expect(afterUpgrade).toBe(50);
});
