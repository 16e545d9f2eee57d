import fc from 'fast-check';
import { ControllerError } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { serve, startDriver } from '../support/serve';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const echo = (x) => x;
const outcome = (call) =>
  call.then(
    (value) => ({ value }),
    ({ code }) => ({ code }),
  );

function countPackets(socket) {
  const [sent, received] = [
    collect(socket.io.engine, 'packetCreate'),
    collect(socket.io.engine, 'message'),
  ];
  return () => [sent.splice(0).length, received.splice(0).length];
}

test('the calls of one tick are one packet, and so are their answers, sync or async', async () => {
  const { socket } = await serve({ methods: { echo, later: async (x) => await await x } });
  const packets = countPackets(socket);
  for (const [batch, expected] of [
    [true, [1, 1]],
    [false, [6, 6]],
  ] as const) {
    const { methods } = createClient(socket, { batch });
    expect(await Promise.all(times(6, (n) => methods[n % 2 ? 'echo' : 'later'](n)))).toEqual(
      times(6, echo),
    );
    expect(packets()).toEqual(expected);
  }
});

describe.each([['websocket'], ['polling']])('over %s', (transport) => {
  test.each([
    ['40 calls with a Buffer each', times(40, (n) => Buffer.alloc(100, n)), {}],
    ['eight calls of 400 kB of non-ASCII text', times(8, (n) => '語'.repeat(133_333) + n), {}],
    ['3,000 calls', times(3000, (n) => ({ n })), {}],
    [
      'control characters under a small maxHttpBufferSize',
      times(50, () => '\u0001'.repeat(100)),
      { maxHttpBufferSize: 1000 },
    ],
    [
      'a deep value beside a Buffer',
      [Buffer.of(1), JSON.parse('['.repeat(100) + ']'.repeat(100)), Buffer.of(2)],
      {},
    ],
    [
      'a look-alike placeholder beside a Buffer',
      [Buffer.of(1), { _placeholder: true, num: 0 }, { _placeholder: true, num: 9 }],
      {},
    ],
  ])('%s, in one tick', async (_name, values, serverOptions) => {
    const { setup, client } = await startDriver({}, serverOptions);
    setup('/a', { methods: { echo } });
    const { methods } = createClient(client({ transports: [transport] }).open('/a'));
    // The first round is made before the socket has connected.
    for (let round = 0; round < 2; round++)
      expect(await Promise.all(values.map((value) => methods.echo(value)))).toEqual(values);
  });
});

test('one result that cannot be sent fails alone', async () => {
  const circular: any[] = [];
  circular.push(circular);
  const { socket, errors } = await serve({
    methods: {
      echo,
      big: () => 1n,
      circular: async () => circular,
      details() {
        throw new ControllerError('X', 'x', 1n);
      },
    },
  });
  const { methods } = createClient(socket);
  const calls = [
    methods.echo(1),
    methods.big(),
    methods.circular(),
    methods.details(),
    methods.echo(2),
  ];
  const internal = { code: 'INTERNAL' };
  expect(await Promise.all(calls.map(outcome))).toEqual([
    { value: 1 },
    internal,
    internal,
    internal,
    { value: 2 },
  ]);
  expect(new Set(errors.map(({ event }) => event))).toEqual(
    new Set(['big', 'circular', 'details']),
  );
});

test('a slow call holds back no other answer', async () => {
  const gate = deferred();
  const { socket } = await serve({ methods: { echo, slow: () => gate.promise } });
  const { methods } = createClient(socket);
  const slow = methods.slow();
  expect(await methods.echo('fast')).toBe('fast');
  gate.resolve('slow');
  expect(await slow).toBe('slow');
});

test('each call passes onAny, socket.use, limits and middleware under its own name', async () => {
  const seen: Record<string, unknown[]> = { any: [], packet: [], call: [] };
  const { socket } = await serve(
    {
      connected(it) {
        it.onAny((event) => seen.any.push(event));
        it.use(
          ([event, ...args], go) => (
            seen.packet.push([event, args]),
            go(event === 'b' ? new ControllerError('NO', 'No') : undefined)
          ),
        );
      },
      use: [(call, go) => (seen.call.push(call.event), go())],
      methods: { a: echo, b: echo, c: echo, d: echo },
    },
    { limits: { callsPerSecond: 2 } },
  );
  jest.spyOn(performance, 'now').mockReturnValue(0);
  const { methods } = createClient(socket);
  const outcomes = await Promise.all(
    ['a', 'b', 'c', 'd'].map((name, n) => outcome(methods[name](n))),
  );
  expect(outcomes).toEqual([
    { value: 0 },
    { code: 'NO' },
    { value: 2 },
    { code: 'LIMIT_EXCEEDED' },
  ]);
  expect(seen).toEqual({
    any: ['$rpc', 'a', 'b', 'c', 'd'],
    packet: [
      ['a', [0]],
      ['b', [1]],
      ['c', [2]],
      ['d', [3]],
    ],
    call: ['a', 'c'],
  });
});

test.each(['connected', 'connecting'])(
  'calls keep their order with plain emits, on a socket that is %s',
  async (state) => {
    const { setup, open } = await startDriver();
    const order: unknown[] = [];
    setup('/a', { methods: { note: (x) => void order.push(x) } });
    const socket = open('/a');
    if (state === 'connected') await next(socket, 'connect');
    const { methods } = createClient(socket);
    const kinds = 'ccecceece';
    await Promise.all(
      [...kinds].map((kind, n) => (kind === 'c' ? methods.note(n) : socket.emit('note', n) && 0)),
    );
    await roundTrip(socket);
    expect(order).toEqual(times(kinds.length, echo));
  },
);

test('calls keep their order across namespaces, and go out before a disconnect', async () => {
  const { setup, client } = await startDriver();
  const [order, left] = [[] as unknown[], deferred()];
  const methods = { note: (x) => void order.push(x) };
  setup('/a', { methods, disconnected: left.resolve });
  setup('/b', { methods });
  const { connect } = client();
  const [a, b] = [createClient(await connect('/a')), createClient(await connect('/b'))];
  [a, b, a, b, a].forEach((it, n) => it.methods.note(n).catch(() => {}));
  a.socket.disconnect();
  await left.promise;
  expect(order).toEqual([0, 1, 2, 3, 4]);
});

test("answers and callbacks keep their order with the server's emits, and go out before it disconnects", async () => {
  const { socket } = await serve({
    methods: {
      run(n, progress) {
        this.emit('step', `emit ${n}`);
        progress(`callback ${n}`);
        this.nsp.emit('step', `broadcast ${n}`);
        return `answer ${n}`;
      },
      kick() {
        this.disconnect();
      },
    },
  });
  const steps = collect(socket, 'step');
  const note = (step) => steps.push(step);
  // A promise's continuation runs after all the packets that arrived with its answer, as in Socket.IO.
  const noteAnswers = (frames) => frames.forEach(({ v }) => v && note(v));
  const { methods } = createClient(socket);
  socket.on('$rpc', noteAnswers);
  await Promise.all([
    methods.run(1, note),
    methods.run(2, note),
    outcome(methods.kick()),
    outcome(methods.run(3, note)),
  ]);
  expect(steps).toEqual(
    [1, 2].flatMap((n) =>
      ['emit', 'callback', 'broadcast', 'answer'].map((step) => `${step} ${n}`),
    ),
  );
});

test('a value that changes after it was sent arrives as it was', async () => {
  const state = { count: 0, bytes: Buffer.of(0) };
  const { socket } = await serve({
    methods: { echo, add: () => (state.count++, state.bytes[0]++, state) },
  });
  const { methods } = createClient(socket);
  const mine = { count: 0, bytes: Buffer.of(0) };
  const sent = times(2, () => (mine.count++, mine.bytes[0]++, methods.echo(mine)));
  const expected = [1, 2].map((count) => ({ count, bytes: Buffer.of(count) }));
  expect(await Promise.all(sent)).toEqual(expected);
  expect(await Promise.all(times(2, () => methods.add()))).toEqual(expected);
});

test('batched calls give the same results as unbatched ones', async () => {
  const { connect } = await serve({
    connected: (it) => (it.data.log = []),
    methods: {
      echo,
      later: async (x) => x,
      fail(x) {
        throw new ControllerError('NO', 'No', x);
      },
      log(x) {
        this.data.log.push(x);
        return this.data.log;
      },
      reset() {
        this.data.log = [];
      },
    },
  });
  const clients = [
    createClient(await connect('/a')),
    createClient(await connect('/a'), { batch: false }),
  ];
  const value = fc.oneof(
    fc.anything({ withBigInt: true, withDate: true, withMap: true }),
    fc.uint8Array(),
  );
  const call = fc.tuple(fc.constantFrom('echo', 'later', 'fail', 'log', 'unknown'), value);
  await fc.assert(
    fc.asyncProperty(fc.array(call, { maxLength: 25 }), async (calls) => {
      const [batched, unbatched] = await Promise.all(
        clients.map(({ methods }) =>
          Promise.allSettled([['reset'], ...calls].map(([name, x]: any) => methods[name](x))),
        ),
      );
      const plain = (list) => list.map((it) => it.value ?? { ...it.reason });
      expect(plain(batched)).toEqual(plain(unbatched));
    }),
    { seed: 6, numRuns: 60 },
  );
});

test('a typed call carries any JSON value as a plain one does', async () => {
  const { socket } = await serve({ methods: { wrap: { handler: (x) => [x] } } });
  const { methods } = createClient(socket);
  await fc.assert(
    fc.asyncProperty(fc.jsonValue(), async (value) => {
      expect(JSON.stringify(await methods.wrap(value))).toBe(
        JSON.stringify(await socket.emitWithAck('wrap', value)),
      );
    }),
    { seed: 7, numRuns: 150, examples: [[JSON.parse('{"__proto__":{"a":1}}')]] },
  );
});
