import { createClient } from 'socket.io-driver/client';
import { collect, deferred, next, roundTrip } from '../../support/loopback';
import { startDriver } from '../../support/serve';

const RECONNECTING = { reconnection: true, reconnectionDelay: 1 };

/** What one version of a module sets up. All that it runs is written to `log`. */
function version(name, log) {
  const note = (what) => void log.push(`${name} ${what}`);
  return {
    shared: () => ({ name }),
    created(nsp) {
      nsp.use((_it, go) => (note('middleware'), go()));
      nsp.on('connection', () => note('listener'));
    },
    guard: () => note('guard'),
    async disconnected(it) {
      await new Promise(setImmediate);
      note(`disconnected with ${it.shared.name} ${it.emitters.name()}`);
    },
    emitters: { name: () => name },
    methods: {
      version() {
        return [name, this.shared.name];
      },
    },
  };
}

describe.each([
  ['/a', '/a', '/a'],
  ['/rooms/:id', '/rooms/:id', '/rooms/1'],
  ['/rooms/:id', '/rooms/:name', '/rooms/1'],
  ['/rooms/:id', '/rooms/*path', '/rooms/1'],
])('%s, set up again as %s', (first, second, name) => {
  test.each(['at once', 'after the client is back'])('%s: only new code runs', async (when) => {
    const { setup, client, errors } = await startDriver();
    const log: string[] = [];
    const handle = setup(first, version('old', log));
    const socket = await client(RECONNECTING).connect(name);
    log.length = 0;
    const [gone, back] = [next(socket, 'disconnect'), next(socket.io, 'reconnect')];
    const removed = handle.remove();
    if (when !== 'at once') await Promise.all([removed, back]);
    setup(second, version('new', log));
    await Promise.all([removed, gone]);
    expect(await socket.emitWithAck('version')).toEqual(['new', 'new']);
    expect([log.sort(), errors]).toEqual([
      ['new guard', 'new listener', 'new middleware', 'old disconnected with old old'],
      [],
    ]);
  });
});

test('a running call is answered and aborted, and a second remove() joins the first', async () => {
  const { setup, connect } = await startDriver();
  const [entered, disconnected] = [deferred(), jest.fn()];
  const handle = setup('/a', {
    use: (call, go) => (entered.resolve(call.signal), go()),
    disconnected,
    methods: { slow: () => new Promise(() => {}) },
  });
  const call = createClient<any>(await connect('/a')).methods.slow();
  const failed = call.catch((error) => error);
  const signal = await entered.promise;
  await Promise.all([handle.remove(), handle.remove()]);
  expect(await failed).toMatchObject({
    code: 'DISCONNECTED',
    message: 'The controller was removed',
  });
  expect([signal.aborted, disconnected.mock.calls.length]).toEqual([true, 1]);
});

test('the other set-ups of a namespace stay, and so do their subscribers', async () => {
  const { setup, client } = await startDriver();
  const [created, keptHears, removedHears] = [jest.fn(), jest.fn(), jest.fn()];
  const kept = setup('/a', {
    created,
    methods: {
      kept() {
        this.publish('address', 1);
        return true;
      },
    },
  });
  const removed = setup('/a', { created: () => Promise.reject(new Error()), methods: { x() {} } });
  kept.register(keptHears);
  removed.register(removedHears);
  await removed.remove();
  const socket = await client().connect('/a');
  await socket.emitWithAck('kept');
  expect((await socket.emitWithAck('x')).error.code).toBe('NOT_FOUND');
  expect([created, keptHears, removedHears].map((it) => it.mock.calls.length)).toEqual([1, 1, 0]);
});

test('a name that nobody sets up again is refused, and goes to no laxer pattern', async () => {
  const { setup, connect } = await startDriver({ limits: { connectTimeout: 30 } });
  const admin = setup('/rooms/admin', { guard: () => false });
  setup('/rooms/:id', {});
  await admin.remove();
  await expect(connect('/rooms/admin')).rejects.toMatchObject({ data: { code: 'NOT_FOUND' } });
});

test('a socket whose old guard is deciding meets the new one', async () => {
  const { setup, client } = await startDriver();
  const [entered, gate] = [deferred(), deferred()];
  const handle = setup('/a', { guard: () => (entered.resolve(), gate.promise) });
  const socket = client(RECONNECTING).open('/a');
  const connects = collect(socket, 'connect');
  await entered.promise;
  await handle.remove();
  setup('/a', { guard: () => false });
  gate.resolve();
  expect([(await next(socket, 'connect_error')).data.code, connects]).toEqual(['UNAUTHORIZED', []]);
});

test('one namespace of a pattern cannot be removed alone', async () => {
  const { setup, connect } = await startDriver();
  const rooms = setup('/rooms/:id', {});
  const socket = await connect('/rooms/1');
  await expect(rooms.of('/rooms/1').remove()).rejects.toThrow('takes back all of /rooms/:id');
  await roundTrip(socket);
});
