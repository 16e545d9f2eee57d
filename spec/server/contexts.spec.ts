import { z } from 'zod';
import { deferred, roundTrip } from '../support/loopback';
import { FAILING, failure, INTERNAL, serve } from '../support/serve';

function game(log: string[], overrides: any = {}) {
  const context = (name) => ({
    async resume() {
      await new Promise(setImmediate);
      log.push(`resume ${name}`);
    },
    async suspend() {
      await new Promise(setImmediate);
      log.push(`suspend ${name}`);
    },
    methods: { [name]: () => name },
    ...overrides[name],
  });
  return {
    methods: {
      async go(name) {
        await this.switchContext(name ?? undefined);
        return this.contextName ?? 'none';
      },
      where() {
        return this.contextName ?? 'none';
      },
    },
    contexts: { lobby: context('lobby'), table: context('table'), bar: context('bar') },
  };
}

const send = (socket, ...calls) =>
  Promise.all(calls.map((call) => socket.emitWithAck(...[call].flat())));

test.each([
  ['no middleware', []],
  ['async middleware', [async (_call, next) => (await null, next())]],
])("a context's methods exist only in it, and calls wait for a switch (%s)", async (_name, use) => {
  const log: string[] = [];
  const { socket, connect } = await serve({ ...game(log), use });
  const missing = failure('NOT_FOUND');
  expect(
    await send(
      socket,
      'lobby',
      ['go', 'lobby'],
      'lobby',
      'table',
      'where',
      ['go', 'table'],
      'lobby',
      'table',
    ),
  ).toEqual([missing, 'lobby', 'lobby', missing, 'lobby', 'table', missing, 'table']);
  expect(await send(socket, ['go', 'table'], ['go', null], 'table')).toEqual([
    'table',
    'none',
    missing,
  ]);
  expect(log).toEqual(['resume lobby', 'suspend lobby', 'resume table', 'suspend table']);
  expect(await (await connect('/a')).emitWithAck('where')).toBe('none');
});

test("a context's method runs after the controller's, and gives the answer", async () => {
  const log: string[] = [];
  const { socket } = await serve({
    connected: (it) => it.switchContext('on'),
    methods: {
      async both(n, ack) {
        await null;
        log.push(`controller ${n}`);
        ack('controller');
        return 'controller';
      },
      parsed: { input: z.string().transform(Number), handler: (n) => log.push(typeof n) },
      '*': (event) => `any ${event}`,
    },
    contexts: {
      on: {
        methods: {
          both(n, ack) {
            log.push(`context ${n}`);
            ack('context');
          },
          parsed: (n) => typeof n,
        },
      },
      off: { methods: { elsewhere() {} } },
    },
  });
  expect(await socket.emitWithAck('both', 1)).toBe('context');
  expect(await send(socket, ['parsed', '1'], 'elsewhere')).toEqual(['string', 'any elsewhere']);
  expect(log).toEqual(['controller 1', 'context 1', 'number']);
});

test("a call that is for another context is left to the application's listener", async () => {
  const { socket } = await serve({
    ...game([]),
    connected: (it) => it.on('lobby', (ack) => setImmediate(ack, 'listener')),
  });
  expect(await socket.emitWithAck('lobby')).toBe('listener');
});

test('two switches that race run one after the other, and no call is lost', async () => {
  const log: string[] = [];
  const definition: any = game(log);
  definition.methods.race = function () {
    return Promise.all([this.switchContext('lobby'), this.switchContext('table')]).then(
      () => this.contextName,
    );
  };
  const { socket } = await serve(definition);
  expect(await send(socket, 'race', 'table', 'where')).toEqual(['table', 'table', 'table']);
  expect(log).toEqual(['resume lobby', 'suspend lobby', 'resume table']);
});

describe.each(FAILING)('a hook that %s', (_name, failing) => {
  const fail = failing(new Error('hook'));

  test('in resume puts the socket back, and the waiting calls run there', async () => {
    const log: string[] = [];
    const { socket, errors } = await serve(game(log, { table: { resume: fail } }));
    expect(await send(socket, ['go', 'lobby'], ['go', 'table'], 'lobby', 'table')).toEqual([
      'lobby',
      INTERNAL,
      'lobby',
      failure('NOT_FOUND'),
    ]);
    expect(log).toEqual(['resume lobby', 'suspend lobby', 'resume lobby']);
    expect(errors.map(({ error }) => error.message)).toEqual(['hook']);
  });

  test('in both resumes leaves it in no context', async () => {
    const resume = jest.fn(fail).mockImplementationOnce(() => {});
    const { socket, errors } = await serve(
      game([], { lobby: { resume }, table: { resume: fail } }),
    );
    expect(await send(socket, ['go', 'lobby'], ['go', 'table'], 'where')).toEqual([
      'lobby',
      INTERNAL,
      'none',
    ]);
    expect(errors).toHaveLength(2);
  });

  test('in suspend leaves it where it is', async () => {
    const { socket } = await serve(game([], { lobby: { suspend: fail } }));
    expect(await send(socket, ['go', 'lobby'], ['go', 'table'], 'where')).toEqual([
      'lobby',
      INTERNAL,
      'lobby',
    ]);
  });

  test('in a switch that nobody awaits is reported', async () => {
    const { reported } = await serve({
      contexts: { on: { resume: fail } },
      connected(it) {
        it.switchContext('on');
      },
    });
    expect(await reported()).toMatchObject([{ event: 'resume' }]);
  });
});

test('a resume that awaits another switch times out instead of hanging', async () => {
  const { socket, errors } = await serve(
    game([], {
      lobby: {
        resume() {
          return this.switchContext('bar');
        },
      },
      bar: { resume() {} },
    }),
    { limits: { connectTimeout: 50 } },
  );
  expect(await send(socket, ['go', 'lobby'], 'where')).toEqual([INTERNAL, 'bar']);
  expect(errors[0].error.message).toContain('"resume" timed out');
});

test('an unknown context is an error that lists the known ones', async () => {
  const { socket, errors, handle } = await serve(game([]));
  expect(await send(socket, ['go', 'constructor'], 'where')).toEqual([INTERNAL, 'none']);
  expect(errors[0].error.message).toBe('No context "constructor". Known: lobby, table, bar');
  await expect(handle.switchContext('pool')).rejects.toThrow('No context "pool"');
});

test('a socket that leaves is suspended before disconnected, even in the middle of a switch', async () => {
  const log: string[] = [];
  const left = deferred();
  const { socket } = await serve({
    ...game(log, {
      lobby: {
        async resume() {
          this.disconnect();
          await new Promise(setImmediate);
          log.push('resume lobby');
        },
      },
    }),
    disconnected: () => left.resolve([...log]),
  });
  socket.emit('go', 'lobby');
  expect(await left.promise).toEqual(['resume lobby', 'suspend lobby']);
});

test('the handle switches present and future sockets, unless connected chooses', async () => {
  const gate = deferred();
  const { socket, handle, connect } = await serve({
    ...game([]),
    connected: ({ handshake: { auth }, switchContext }) =>
      auth.wait ? gate.promise : auth.own && switchContext(auth.own),
  });
  const waiting = await connect('/a', { auth: { wait: true } });
  await roundTrip(socket);
  await handle.switchContext('table');
  gate.resolve();
  const sockets = [
    socket,
    waiting,
    await connect('/a'),
    await connect('/a', { auth: { own: 'bar' } }),
  ];
  expect(await Promise.all(sockets.map((it) => it.emitWithAck('where')))).toEqual([
    'table',
    'table',
    'table',
    'bar',
  ]);
});
