import { type } from 'arktype';
import fc from 'fast-check';
import { ControllerError } from 'socket.io-driver';
import * as v from 'valibot';
import { z } from 'zod';
import { collect, deferred, roundTrip } from '../support/loopback';
import { failure, INTERNAL, serve } from '../support/serve';

const issue = (...path) => ({ path, message: expect.stringMatching(/\w/) });

describe.each([
  ['Zod', z.object({ n: z.number() }), z.string().transform(Number)],
  ['Valibot', v.object({ n: v.number() }), v.pipe(v.string(), v.transform(Number))],
  ['ArkType', type({ n: 'number' }), type('string').pipe((text) => Number(text))],
])('%s', (_name, counted, numeric) => {
  test('wrong input is INVALID_INPUT with its path, and the handler does not run', async () => {
    const handler = jest.fn();
    const { socket, errors } = await serve({
      methods: { one: { input: counted, handler }, two: { input: [numeric, counted], handler } },
    });
    expect(await socket.emitWithAck('one', { n: 'x' })).toEqual(
      failure('INVALID_INPUT', [issue('n')]),
    );
    expect(await socket.emitWithAck('one')).toEqual(failure('INVALID_INPUT', [issue()]));
    expect(await socket.emitWithAck('two', 1, { n: 'x' })).toEqual(
      failure('INVALID_INPUT', [issue(0), issue(1, 'n')]),
    );
    expect([handler.mock.calls, errors]).toEqual([[], []]);
  });

  test('the handler gets the parsed values and no others', async () => {
    const handler = (...args) => args;
    const { socket } = await serve({
      methods: { one: { input: numeric, handler }, two: { input: [numeric, counted], handler } },
    });
    expect(await socket.emitWithAck('one', '1', 'extra')).toEqual([1]);
    expect(await socket.emitWithAck('two', '1', { n: 2 }, 'extra')).toEqual([1, { n: 2 }]);
  });

  test('the answer is the parsed output, and a wrong one is INTERNAL', async () => {
    const { socket, errors } = await serve({
      methods: { run: { output: numeric, handler: async (x) => x } },
    });
    expect(await socket.emitWithAck('run', '1')).toBe(1);
    expect(await socket.emitWithAck('run', {})).toEqual(INTERNAL);
    expect(errors[0].error.message).toContain(
      'The result of "run" does not match its output schema',
    );
  });
});

test('a missing argument is undefined, never the callback', async () => {
  const handler = jest.fn();
  const { socket } = await serve({
    methods: { one: { input: z.any(), handler }, none: { input: [], handler } },
  });
  await socket.emitWithAck('one');
  await socket.emitWithAck('none', 'extra');
  expect(handler.mock.calls).toEqual([[undefined], []]);
});

test('details are capped', async () => {
  const { socket } = await serve({
    methods: { run: { input: z.array(z.string()), handler() {} } },
  });
  expect((await socket.emitWithAck('run', Array(5000).fill(0))).error.details).toHaveLength(100);
});

test.each([
  ['a refinement', (check) => z.object({ list: z.array(z.string().refine(check)).optional() })],
  ['a transform', (check) => z.object({ list: z.array(z.string().transform(check)) })],
  [
    'a lazy schema',
    (check) => z.lazy(() => z.object({ list: z.array(z.string().superRefine(check)) })),
  ],
  [
    'Zod 3',
    (check) => require('zod/v3').object({ list: require('zod/v3').string().refine(check).array() }),
  ],
  [
    'Zod Mini',
    (check) =>
      require('zod/mini').object({
        list: require('zod/mini').array(
          require('zod/mini').string().check(require('zod/mini').refine(check)),
        ),
      }),
  ],
  [
    'Valibot',
    (check) => v.objectAsync({ list: v.arrayAsync(v.pipeAsync(v.string(), v.checkAsync(check))) }),
  ],
])('async code that rejects in %s runs once and is INTERNAL', async (_name, schemaWith) => {
  const check = jest.fn(() => Promise.reject(new Error('database')));
  const { socket } = await serve({ methods: { run: { input: schemaWith(check), handler() {} } } });
  expect(await socket.emitWithAck('run', { list: ['x'] })).toEqual(INTERNAL);
  expect(check).toHaveBeenCalledTimes(1);
});

test.each([[[]], [[async (_call, next) => (await null, next())]]])(
  "an async schema does not reorder a socket's calls (middleware: %j)",
  async (use) => {
    let order: number[] = [];
    const slow = z
      .object({ n: z.number(), turns: z.number(), ok: z.boolean() })
      .refine(async ({ turns, ok }) => {
        for (let i = 0; i < turns; i++) await new Promise(setImmediate);
        return ok;
      });
    const handler = ({ n }) => order.push(n);
    const { socket } = await serve({
      use,
      methods: {
        slow: { input: slow, handler },
        quick: { input: z.any(), handler },
        plain: handler,
      },
    });
    const call = fc.record({
      name: fc.constantFrom('slow', 'quick', 'plain'),
      turns: fc.nat(3),
      ok: fc.boolean(),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(call, { maxLength: 12 }), async (calls) => {
        order = [];
        await Promise.all(
          calls.map(({ name, ...rest }, n) => socket.emitWithAck(name, { n, ...rest })),
        );
        expect(order).toEqual(
          calls.flatMap(({ name, ok }, n) => (name !== 'slow' || ok ? [n] : [])),
        );
      }),
      { seed: 3, numRuns: 60 },
    );
  },
);

test('a slow handler behind an async schema holds back no other call', async () => {
  const gate = deferred();
  const input = z.any().refine(async () => true);
  const { socket } = await serve({
    methods: { slow: { input, handler: () => gate.promise }, quick: () => 'quick' },
  });
  const slow = socket.emitWithAck('slow');
  expect(await socket.emitWithAck('quick')).toBe('quick');
  gate.resolve('slow');
  expect(await slow).toBe('slow');
});

test('once allows one call for each socket, and wrong input does not spend it', async () => {
  const { socket, connect } = await serve({
    methods: { vote: { once: true, input: z.number(), handler: async (n) => n } },
  });
  const answers = await Promise.all(['x', 1, 2].map((n) => socket.emitWithAck('vote', n)));
  expect(answers).toEqual([
    failure('INVALID_INPUT', [issue()]),
    1,
    failure('LIMIT_EXCEEDED', { limit: 'once' }),
  ]);
  expect(await (await connect('/a')).emitWithAck('vote', 3)).toBe(3);
});

describe('emit', () => {
  test.each([
    [undefined, [1, 0, 0]],
    ['sender', [1, 0, 0]],
    ['others', [0, 1, 1]],
    ['all', [1, 1, 1]],
    [{ room: 'vip' }, [0, 1, 0]],
    [{ room: [] }, [0, 0, 0]],
  ])('to %j', async (to, counts) => {
    const { socket, connect } = await serve({
      connected: (it) => it.handshake.auth.vip && it.join('vip'),
      use: [async (_call, next) => (await next()) * 2],
      methods: { run: { handler: (n) => n, emit: { event: 'result', to } } },
    });
    const sockets = [socket, await connect('/a', { auth: { vip: true } }), await connect('/a')];
    const heard = sockets.map((it) => collect(it, 'result'));
    expect(await socket.emitWithAck('run', 2)).toBe(4);
    await Promise.all(sockets.map(roundTrip));
    expect(heard).toEqual(counts.map((count) => Array(count).fill(4)));
  });

  test('skipEmpty skips null and undefined only', async () => {
    const { socket } = await serve({
      methods: {
        skip: { handler: (x) => x, emit: { event: 'result', skipEmpty: true } },
        keep: { handler() {}, emit: { event: 'result' } },
      },
    });
    const results = collect(socket, 'result');
    socket.emit('skip').emit('skip', null).emit('skip', 0).emit('skip', '').emit('keep');
    await roundTrip(socket);
    expect(results).toEqual([0, '', undefined]);
  });

  test('failure carries the error to the sender alone, without its text', async () => {
    const { socket, connect } = await serve({
      methods: {
        run: {
          input: z.boolean(),
          emit: { event: 'result', to: 'all', failure: 'failed' },
          handler(expected) {
            throw expected ? new ControllerError('NO', 'No') : new Error('secret');
          },
        },
      },
    });
    const other = await connect('/a');
    const [mine, theirs] = [collect(socket, 'failed'), collect(other.io, 'packet')];
    socket.emit('run', true).emit('run', false);
    const { error } = await socket.emitWithAck('run', 1);
    await roundTrip(other);
    expect(mine).toEqual([{ code: 'NO', message: 'No' }, INTERNAL.error, error]);
    expect(theirs).toHaveLength(1);
  });
});
