import fc from 'fast-check';
import { ControllerError } from 'socket.io-driver';
import { collect, roundTrip } from '../support/loopback';
import { FAILING, failure, INTERNAL, serve } from '../support/serve';

const circular: any = {};
circular.self = circular;
const spyOnLog = () => jest.spyOn(console, 'error').mockImplementation(() => {});

describe.each(FAILING)('code that %s', (_name, failing) => {
  test.each([
    new Error('secret'),
    'secret',
    null,
    undefined,
    { code: 'secret', message: 'secret' },
  ])(
    '%j in a method, an emitter, middleware or a listener: reported, and INTERNAL',
    async (error) => {
      const fail = failing(error);
      const { socket, errors } = await serve({
        emitters: { fail },
        methods: {
          plain: fail,
          object: { handler: fail },
          emitter() {
            return this.emitters.fail();
          },
          other() {
            return this.as('/a').fail();
          },
          middleware: { use: [fail], handler() {} },
        },
        connected(it) {
          it.on('listener', fail);
          it.use(([event], go) => (event === 'packet' ? fail() : go()));
        },
      });
      const events = ['plain', 'object', 'emitter', 'other', 'middleware', 'listener', 'packet'];
      for (const event of events) expect(await socket.emitWithAck(event)).toEqual(INTERNAL);
      await roundTrip(socket);
      expect(errors.map((it) => [it.error, it.event, it.socket.id])).toEqual(
        events.map((event) => [error, event, socket.id]),
      );
    },
  );

  test('in onError is logged, and the server lives', async () => {
    const log = spyOnLog();
    const [first, second] = [new Error('first'), new Error('second')];
    const { socket } = await serve({ onError: failing(second), methods: { fail: failing(first) } });
    expect(await socket.emitWithAck('fail')).toEqual(INTERNAL);
    expect(await roundTrip(socket)).toEqual(failure('NOT_FOUND'));
    expect(log.mock.calls.map((call) => call.at(-1))).toEqual([second, first]);
  });
});

test('a rejection that nobody awaits is reported', async () => {
  const fail = () => Promise.reject(new Error());
  const { socket, reported, setup, handle } = await serve({
    emitters: { fail },
    methods: {
      _fail: fail,
      forget() {
        this.emitters.fail();
        this.emitters.fail().then(() => {});
        this.emitters.fail().finally(() => {});
        this.methods._fail();
        this.as('/b').absent();
        return 'done';
      },
    },
  });
  setup('/b', { emitters: { absent: fail } });
  handle.all.fail();
  expect(await socket.emitWithAck('forget')).toBe('done');
  expect((await reported(6)).map(({ event }) => event).sort()).toEqual([
    '_fail',
    'absent',
    'fail',
    'fail',
    'fail',
    'fail',
  ]);
});

test('calling a callback that the client did not send is reported, and the next call works', async () => {
  const { socket, errors } = await serve({
    methods: {
      sync: (x, ack) => ack(x),
      async async(x, ack) {
        ack(await x);
      },
    },
  });
  socket.emit('sync', 1).emit('async', 1).emit('sync', 1, 'no function');
  expect(await socket.emitWithAck('async', 2)).toBe(2);
  expect(errors.map(({ error }) => error.name)).toEqual(['TypeError', 'TypeError', 'TypeError']);
});

test.each([
  [{}, 'LIMIT_EXCEEDED'],
  [{ depth: Infinity }, 'LIMIT_EXCEEDED'],
])('an array nested 50,000 deep is not echoed, with limits %j', async (limits, code) => {
  const { socket } = await serve({ methods: { echo: (x) => x } }, { limits });
  const answer = new Promise((resolve) => socket.io.once('packet', resolve));
  socket.io.engine.write(`2/a,999["echo",${'['.repeat(50_000)}${']'.repeat(50_000)}]`);
  expect(await answer).toMatchObject({ id: 999, data: [failure(code)] });
  expect(await socket.emitWithAck('echo', 1)).toBe(1);
});

test.each(
  [
    ['circular', circular],
    ['a BigInt', { n: 1n }],
    ['50,000 deep', JSON.parse('['.repeat(50_000) + ']'.repeat(50_000))],
    [
      'a failing toJSON',
      {
        toJSON: () => {
          throw new Error();
        },
      },
    ],
  ].map(([name, value]) => [name, () => value] as const),
)('%s, however it is sent, is an error answer', async (_name, value) => {
  const methods = {
    returned: value,
    resolved: async () => value(),
    acked: (ack) => ack(value()),
    ackedLater: (ack) => void setImmediate(ack, value()),
    emitted() {
      this.emit('x', value());
    },
    broadcast() {
      this.broadcast.emit('x', value());
    },
    option: { handler: value, emit: { event: 'x' } },
    details() {
      throw new ControllerError('MINE', 'x', value());
    },
  };
  const { socket, errors } = await serve({ methods });
  for (const name of Object.keys(methods)) expect(await socket.emitWithAck(name)).toEqual(INTERNAL);
  expect([...new Set(errors.map(({ event }) => event))]).toEqual(Object.keys(methods));
  expect(socket.connected).toBe(true);
});

test('no inherited, private or lifecycle code runs, whatever an event is named', async () => {
  const hidden = jest.fn();
  const { socket, errors } = await serve({
    methods: { _private: hidden, disconnect() {} },
    emitters: { say: hidden },
  });
  const inherited = Object.getOwnPropertyNames(Object.prototype);
  for (const name of [...inherited, '_private', 'say', 'error', 'methods', '', 7, -0.5]) {
    socket.emit(name, 'no ack');
    expect(await socket.emitWithAck(name)).toEqual(failure('NOT_FOUND'));
  }
  expect([hidden.mock.calls, errors]).toEqual([[], []]);
});

test('a number is the name of a method, and a method named error gets only what clients send', async () => {
  const error = jest.fn(() => 'error');
  const { socket } = await serve({
    methods: { 7: () => 'seven', error },
    connected: (it) => it.use(([event], go) => go(event === 'refused' ? new Error() : undefined)),
  });
  expect(await socket.emitWithAck(7)).toBe('seven');
  await socket.emitWithAck('refused');
  expect(await socket.emitWithAck('error')).toBe('error');
  expect(error).toHaveBeenCalledTimes(1);
});

test('any event with any arguments gets one answer', async () => {
  const { socket } = await serve({
    methods: { echo: { handler: (x) => [x] }, pick: (x) => x.a.b },
  });
  const name = fc.oneof(
    fc.constantFrom('echo', 'pick', '$rpc', 'error'),
    fc.string(),
    fc.integer(),
  );
  const answers = collect(socket.io, 'packet');
  await fc.assert(
    fc.asyncProperty(name, fc.array(fc.jsonValue(), { maxLength: 4 }), async (event, args) => {
      answers.length = 0;
      socket.emit(event, ...args, () => {});
      await roundTrip(socket);
      expect(answers.filter(({ id }) => id !== undefined)).toHaveLength(2);
    }),
    { seed: 2, numRuns: 300 },
  );
});

describe('socket.use', () => {
  const refuse = ([, verdict], go) => {
    if (verdict === 'slow') return setImmediate(go, new ControllerError('SLOW', 'No'));
    if (verdict === 'careless') go(new Error('secret'));
    go(verdict === 'no' ? new Error('secret') : undefined);
  };

  test.each(['created', 'connected', 'a method'])(
    'added in %s refuses with an answer',
    async (where) => {
      const run = jest.fn(() => 'ran');
      const heard: unknown[] = [];
      const { socket } = await serve({
        created: (nsp) => nsp.use((it, go) => (where === 'created' && it.use(refuse), go())),
        connected(it) {
          it.on('error', (error) => heard.push(error.message));
          if (where === 'connected') it.use(refuse);
        },
        methods: {
          run,
          add() {
            if (where === 'a method') this.use(refuse);
          },
        },
      });
      socket.emit('add');
      const answers = await Promise.all(
        ['slow', 'no', 'yes', 'careless'].map((it) => socket.emitWithAck('run', it)),
      );
      expect(answers).toEqual([failure('SLOW'), INTERNAL, 'ran', INTERNAL]);
      expect(run).toHaveBeenCalledTimes(1);
      expect(heard.sort()).toEqual(['No', 'secret', 'secret']);
    },
  );

  test('may rewrite a packet or drop it', async () => {
    const { socket } = await serve({
      connected: (it) =>
        it.use((packet, go) => {
          if (packet[0] === 'old') packet.splice(0, 2, 'echo', 'rewritten');
          if (packet[1] !== 'drop') go();
        }),
      methods: { echo: (x) => x },
    });
    const dropped = jest.fn();
    socket.emit('echo', 'drop', dropped);
    expect(await socket.emitWithAck('old', 1)).toBe('rewritten');
    expect(dropped).not.toHaveBeenCalled();
  });
});

describe('the nearest onError', () => {
  const methods = {
    '*'() {
      throw new Error('unexpected');
    },
    expected() {
      throw new ControllerError('NO', 'expected');
    },
  };

  test("is the definition's before the driver's", async () => {
    const onError = jest.fn();
    const { socket, errors } = await serve({ methods, onError });
    await socket.emitWithAck('expected');
    expect(onError.mock.calls).toEqual([
      [
        expect.any(ControllerError),
        { event: 'expected', socket: expect.objectContaining({ id: socket.id }) },
      ],
    ]);
    expect(errors).toEqual([]);
  });

  test('is console.error, for unexpected errors only, with names kept as text', async () => {
    const log = spyOnLog();
    const { socket } = await serve({ methods }, { onError: undefined, limits: { depth: 1 } });
    await socket.emitWithAck('expected');
    await socket.emitWithAck('expected', [[]]);
    expect(log).not.toHaveBeenCalled();
    await socket.emitWithAck('%o\nforged');
    expect(log.mock.calls).toEqual([
      ['%s', 'socket.io-driver: "%o\\nforged" in "/a" failed:', new Error('unexpected')],
    ]);
  });
});
