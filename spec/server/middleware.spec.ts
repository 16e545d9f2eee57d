import { ControllerError } from 'socket.io-driver';
import { deferred, roundTrip } from '../support/loopback';
import { FAILING, failure, INTERNAL, serve } from '../support/serve';

test('runs outermost first, may replace the arguments, and gives the result', async () => {
  const layer = (name) => async (call, next) => {
    call.args = [`${call.args[0]}>${name}`];
    return `${await next()}<${name}`;
  };
  const { socket } = await serve(
    {
      use: [layer('definition')],
      methods: { run: { use: [layer('a'), layer('b')], handler: (x) => x } },
    },
    { use: [layer('driver')] },
  );
  expect(await socket.emitWithAck('run', '')).toBe('>driver>definition>a>b<b<a<definition<driver');
});

test('a synchronous method behind middleware that hands on next() answers in order with others', async () => {
  const pass = (_call, next) => next();
  const { socket } = await serve({
    methods: { wrapped: { use: [pass, pass], handler: () => 1 }, bare: () => 2 },
  });
  const answers: number[] = [];
  for (const name of ['wrapped', 'bare']) socket.emit(name, (n) => answers.push(n));
  await roundTrip(socket);
  expect(answers).toEqual([1, 2]);
});

test('sees the call without its callback, which a function method still gets', async () => {
  const calls: any[] = [];
  const { socket } = await serve({
    use: [(call, next) => (calls.push(call), next().then((result) => result))],
    methods: {
      run(x, ack) {
        setImmediate(ack, x);
      },
      inner() {
        return this.methods.run(0, () => {}) ?? 'inner';
      },
    },
  });
  expect(await socket.emitWithAck('run', 1)).toBe(1);
  expect(await socket.emitWithAck('inner')).toBe('inner');
  expect(calls.map(({ socket: it, event, args }) => [it.id, event, args])).toEqual([
    [socket.id, 'run', [1]],
    [socket.id, 'inner', []],
  ]);
});

test('may answer by itself, with a value or with nothing, or turn an error into another', async () => {
  const run = jest.fn(() => Promise.reject(new Error('secret')));
  const { socket, errors } = await serve({
    use: [
      ({ args: [mode] }, next) => {
        if (mode === 'value') return 'cached';
        if (mode === 'map')
          return next().catch(() => Promise.reject(new ControllerError('MAPPED', 'Mapped')));
        if (mode === 'recover') return next().catch(() => 'recovered');
      },
    ],
    methods: { run },
  });
  expect(await socket.emitWithAck('run', 'value')).toBe('cached');
  expect(await socket.emitWithAck('run', 'nothing')).toBeUndefined();
  expect(run).not.toHaveBeenCalled();
  expect(await socket.emitWithAck('run', 'map')).toEqual(failure('MAPPED'));
  expect(await socket.emitWithAck('run', 'recover')).toBe('recovered');
  expect(errors.map(({ error }) => error.code)).toEqual(['MAPPED']);
});

test.each([
  ['in turn', async (_call, next) => (await next(), next())],
  ['at once', (_call, next) => (next(), next())],
])('calling next() twice %s is an error, and the method runs once', async (_name, twice) => {
  const run = jest.fn(() => 1);
  const { socket, errors } = await serve({
    use: [twice, (_call, next) => next()],
    methods: { run },
  });
  expect(await socket.emitWithAck('run')).toEqual(INTERNAL);
  await roundTrip(socket);
  expect(run).toHaveBeenCalledTimes(1);
  expect(errors.map(({ error }) => error.message)).toEqual(['A middleware called next() twice']);
});

test('calling next() after returning is reported, and the method does not run', async () => {
  const run = jest.fn();
  const { socket, reported } = await serve({
    use: [(_call, next) => void setImmediate(next)],
    methods: { run },
  });
  await socket.emitWithAck('run');
  expect((await reported())[0].error.message).toContain('after it had returned');
  expect(run).not.toHaveBeenCalled();
});

test('a method that fails after a middleware has timed it out is reported', async () => {
  const late = deferred();
  const { socket, reported } = await serve({
    use: [(_call, next) => Promise.race([next(), 'timed out'])],
    methods: { run: () => late.promise },
  });
  expect(await socket.emitWithAck('run')).toBe('timed out');
  late.reject(new Error('late'));
  expect((await reported()).map(({ error }) => error.message)).toEqual(['late']);
});

describe.each(FAILING)('a method that %s', (_name, failing) => {
  test.each([
    ['a synchronous', (_call, next) => void next()],
    ['an async', async (_call, next) => void next()],
    [
      'a slow',
      async (_call, next) => {
        next();
        await new Promise(setImmediate);
      },
    ],
  ])('behind %s middleware that ignores next() is reported', async (_kind, careless) => {
    const { socket, reported } = await serve({
      use: [careless],
      methods: { run: { handler: failing(new Error('lost')) } },
    });
    await socket.emitWithAck('run');
    await roundTrip(socket);
    expect((await reported()).map(({ error }) => error.message)).toEqual(['lost']);
  });
});

test('signal aborts on disconnect, stopping on it is no error, and no handler starts afterwards', async () => {
  const { setTimeout: sleep } = require('node:timers/promises');
  const [entered, done] = [deferred(), deferred()];
  const run = jest.fn();
  const { socket, errors, setup } = await serve({
    use: [
      async ({ signal }, next) => {
        entered.resolve();
        await sleep(60_000, 0, { signal }).catch(async (error) => {
          done.resolve([signal.reason.code, await next().catch((it) => it.code)]);
          throw error;
        });
      },
    ],
    methods: { run },
  });
  socket.emit('run');
  await entered.promise;
  socket.disconnect();
  expect(await done.promise).toEqual(['DISCONNECTED', 'DISCONNECTED']);
  await setup.close();
  expect([run.mock.calls, errors]).toEqual([[], []]);
});
