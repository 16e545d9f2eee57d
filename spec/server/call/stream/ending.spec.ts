import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { EventEmitter, on, once } from 'node:events';
import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { of } from 'rxjs';
import { ControllerError, currentCall } from 'socket.io-driver';
import { z } from 'zod';
import { afterTest, deferred, next } from '../../../support/loopback';
import { failure } from '../../../support/serve';
import { drain, range, serveStreams, TRANSPORTS } from './support';

/** Each way for a consumer to go, given what `serveStreams` gave, its stream and its abort controller. */
const LEAVING: [string, (served, stream, abort) => unknown][] = [
  ['leaves its loop', (_, stream) => stream.return()],
  ['aborts', (_, _stream, abort) => abort.abort()],
  ['disconnects', ({ socket }) => socket.disconnect()],
  ['is cut off by close()', ({ setup }) => setup.close({ timeout: 60_000 })],
];

describe.each(TRANSPORTS)('the end of a stream over %s', (transport) => {
  describe.each(LEAVING)('when the consumer %s', (_, leave) => {
    async function openAndLeave(live, definition = {}) {
      const served = await serveStreams(transport, { ...definition, methods: { live } });
      const abort = new AbortController();
      const stream = served.client.with({ signal: abort.signal }).streams.live();
      expect((await stream.next()).value).toBe('first');
      await leave(served, stream, abort);
      await new Promise(setImmediate);
      return served;
    }

    it('runs `finally` in a generator that waits for events, and leaves no listener', async () => {
      const [bus, finished] = [new EventEmitter(), deferred()];
      const { errors } = await openAndLeave(async function* () {
        const { signal } = currentCall();
        const events = on(bus, 'x', { signal });
        try {
          yield 'first';
          for await (const [value] of events) yield value;
        } finally {
          finished.resolve(signal.aborted);
        }
      });
      expect(await finished.promise).toBe(true);
      await new Promise(setImmediate);
      expect([bus.eventNames(), errors]).toEqual([[], []]);
    });

    it.each([
      ['as it is', {}],
      ['wrapped by middleware', { use: async (_call, next) => relay(await next()) }],
    ])('destroys a quiet Node stream, %s', async (_, definition) => {
      const readable = new PassThrough({ objectMode: true });
      readable.write('first');
      const closed = next(readable, 'close');
      const { errors } = await openAndLeave(() => readable, definition);
      await closed;
      await new Promise(setImmediate);
      expect(errors).toEqual([]);
    });

    it('cancels a quiet web stream', async () => {
      const cancelled = deferred();
      const { errors } = await openAndLeave(
        () => new ReadableStream({ start: (it) => it.enqueue('first'), cancel: cancelled.resolve }),
      );
      await cancelled.promise;
      await new Promise(setImmediate);
      expect(errors).toEqual([]);
    });

    it('reports a `finally` that throws, once', async () => {
      const { reported } = await openAndLeave(async function* () {
        try {
          for (;;) yield 'first';
        } finally {
          await Promise.reject(new Error('In finally'));
        }
      });
      expect(await reported()).toMatchObject([{ error: { message: 'In finally' }, event: 'live' }]);
    });
  });

  const circular: any = {};
  circular.self = circular;
  const after3 = (last: () => unknown) =>
    async function* () {
      yield* range(3);
      yield last();
    };
  const raise = (error) => () => {
    throw error;
  };

  it.each([
    ['throws', { handler: after3(raise(new Error('Secret'))) }, 'INTERNAL'],
    ['throws for the client', { handler: after3(raise(new ControllerError('X', 'x'))) }, 'X'],
    ['yields a BigInt', { handler: after3(() => 1n) }, 'INTERNAL'],
    ['yields a cycle', { handler: after3(() => circular) }, 'INTERNAL'],
    ['yields a Blob', { handler: after3(() => new Blob(['x'])) }, 'INTERNAL'],
    [
      'yields 11 Buffers',
      { handler: after3(() => range(11).map(() => Buffer.alloc(1))) },
      'LIMIT_EXCEEDED',
    ],
    ['fails `output`', { output: z.number(), handler: after3(() => 'three') }, 'INTERNAL'],
    ['has a bad cursor', { cursor: (n) => n, handler: after3(() => ({})) }, 'INTERNAL'],
    [
      'throws in `finally`',
      {
        async *handler() {
          try {
            yield* range(3);
          } finally {
            raise(new Error('In finally'))();
          }
        },
      },
      'INTERNAL',
    ],
  ])('gives the earlier items and then the error, when it %s', async (_, bad, code) => {
    const gate = deferred();
    const { client, errors } = await serveStreams(transport, {
      methods: { bad, good: after3(() => gate.promise) },
    });
    const good = drain(client.streams.good());
    expect(await drain(client.streams.bad())).toMatchObject({ items: [0, 1, 2], error: { code } });
    gate.resolve(3);
    expect(await good).toEqual({ items: [0, 1, 2, 3] });
    expect(errors.map(({ event }) => event)).toEqual(['bad']);
  });

  it('aborts the signal and closes the producer when an item cannot be sent', async () => {
    const finished = deferred();
    const { client } = await serveStreams(transport, {
      methods: {
        async *bad() {
          const { signal } = currentCall();
          try {
            yield 1n;
          } finally {
            finished.resolve(signal.aborted);
          }
        },
      },
    });
    await drain(client.streams.bad());
    expect(await finished.promise).toBe(true);
  });

  it('streams Node and web streams to their end, or to their error', async () => {
    const { client, errors } = await serveStreams(transport, {
      methods: {
        node: () => Readable.from(range(600)),
        web: () => Readable.toWeb(Readable.from(range(600))),
        missing: () => createReadStream(`${__filename}.missing`),
      },
    });
    expect(await drain(client.streams.node())).toEqual({ items: range(600) });
    expect(await drain(client.streams.web())).toEqual({ items: range(600) });
    expect((await drain(client.streams.missing())).error.code).toBe('INTERNAL');
    await expect(client.methods.missing()).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    expect(errors.map(({ error }) => error.code)).toEqual(['ENOENT']);
  });

  it('destroys a Node stream that nobody will read', async () => {
    const made: Readable[] = [];
    const make = () => (made.push(new PassThrough()), made.at(-1));
    const [entered, gate] = [deferred(), deferred()];
    const { client, socket } = await serveStreams(transport, {
      methods: {
        plain: make,
        denied: {
          use: (_call, next) => next().then(raise(new ControllerError('NO', 'no'))),
          handler: make,
        },
        async slow() {
          entered.resolve();
          return gate.promise.then(make);
        },
      },
    });
    expect(await socket.emitWithAck('plain')).toEqual(failure('INVALID_INPUT'));
    expect((await drain(client.streams.denied())).error.code).toBe('NO');
    const slow = client.streams.slow();
    void slow.next();
    await entered.promise;
    await slow.return();
    await client.methods.ping();
    gate.resolve();
    await client.methods.ping();
    expect(made.map((it) => it.destroyed)).toEqual([true, true, true]);
  });

  it('leaves a Node stream alone that the method reads by itself', async () => {
    const readable = new PassThrough({ objectMode: true });
    const { socket, client } = await serveStreams(transport, {
      methods: {
        tail() {
          return readable.on('data', (line) => this.emit('line', line));
        },
      },
    });
    socket.emit('tail');
    await client.methods.ping();
    readable.write('one');
    expect(await next(socket, 'line')).toBe('one');
  });

  it('tells the developer what to return in place of an Observable', async () => {
    const { client, socket, errors } = await serveStreams(transport, {
      methods: { rx: () => of(1), checked: { output: z.object({}), handler: async () => of(1) } },
    });
    expect(await socket.emitWithAck('rx')).toEqual(failure('INTERNAL'));
    expect(await socket.emitWithAck('checked')).toEqual(failure('INTERNAL'));
    expect((await drain(client.streams.rx())).error.code).toBe('INTERNAL');
    const advice = expect.stringMatching(/Observable.*async generator.*firstValueFrom/);
    expect(errors.map(({ error }) => error.message)).toEqual([advice, advice, advice]);
  });

  it('does not hold up close(), even if it ignores its signal', async () => {
    const { client, socket, setup } = await serveStreams(transport, {
      methods: { deaf, emitted: { emit: { event: 'item' }, handler: deaf } },
    });
    const result = drain(client.streams.deaf());
    const answer = socket.emitWithAck('emitted');
    await next(socket, 'item');
    await setup.close({ timeout: 60_000 });
    expect(await result).toMatchObject({ items: [1], error: { code: 'DISCONNECTED' } });
    expect(await answer).toEqual(failure('DISCONNECTED'));
  });

  it('is traced until its producer finishes, and leaving it is no error', async () => {
    const [seen, bus] = [[] as string[], new EventEmitter()];
    for (const step of ['start', 'error', 'end']) {
      const listener = () => bus.emit(step, seen.push(step));
      subscribe(`socket.io-driver:call:${step}`, listener);
      afterTest(() => unsubscribe(`socket.io-driver:call:${step}`, listener));
    }
    const { client } = await serveStreams(transport, {
      methods: { many: () => relay(range(999)) },
    });
    const stream = client.streams.many();
    await stream.next();
    expect(seen).toEqual(['start']);
    await Promise.all([once(bus, 'end'), stream.return()]);
    expect(seen).toEqual(['start', 'end']);
  });
});

describe('a hand-written iterator whose read never settles', () => {
  function silent(members) {
    let reads = 0;
    const next = () => (reads++ ? new Promise(() => {}) : Promise.resolve({ value: 1 }));
    return { [Symbol.asyncIterator]: () => ({ next, ...members }) };
  }

  async function openAndLeave(method, times) {
    const driver = { limits: { streams: 2 } };
    const { client } = await serveStreams('websocket', { methods: { method } }, { driver });
    for (let n = 0; n < times; n++) {
      const stream = client.streams.method();
      await stream.next();
      await stream.return();
      await client.methods.ping();
    }
    return times;
  }

  it.each([
    ['resolves', async () => ({ done: true })],
    ['returns at once', () => ({ done: true })],
    ['rejects', () => Promise.reject(new Error())],
  ])('frees its place when return() %s', async (_, close) => {
    const handler = () => silent({ return: close });
    expect(await openAndLeave(handler, 5)).toBe(5);
    expect(await openAndLeave({ handler, output: z.number() }, 5)).toBe(5);
    expect(await openAndLeave({ handler, use: (_call, next) => next() }, 5)).toBe(5);
  });

  it.each([
    ['is missing', undefined],
    ['never settles', () => new Promise(() => {})],
  ])('keeps its place when return() %s', async (_, close) => {
    const opening = openAndLeave(() => silent({ return: close }), 3);
    await expect(opening).rejects.toMatchObject({ details: { limit: 'streams' } });
  });
});

async function* relay(items) {
  for await (const item of items) yield item;
}

async function* deaf() {
  yield 1;
  await new Promise(() => {});
}
