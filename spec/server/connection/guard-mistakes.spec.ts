import { ControllerError } from 'socket.io-driver';
import { deferred, next } from '../../support/loopback';
import { startDriver } from '../../support/serve';

const UNAUTHORIZED = { data: { code: 'UNAUTHORIZED' } };

test.each([
  ['a guard', { guard: (it) => void it.disconnect() }],
  ['a guard that returns the socket', { guard: (it) => it.disconnect() }],
  ['an async guard', { guard: async (it) => (await null, it.disconnect(), { user: 1 }) }],
  ['middleware', { created: (nsp) => nsp.use((it, go) => (it.disconnect(), go())) }],
])('socket.disconnect() in %s refuses', async (_name, definition) => {
  const { setup, client, errors } = await startDriver();
  const ran = jest.fn();
  setup('/a', definition, { guard: ran, connected: ran });
  const { connect } = client();
  const main = await connect('/');
  await expect(connect('/a')).rejects.toMatchObject(UNAUTHORIZED);
  expect([ran.mock.calls, errors, main.connected]).toEqual([[], [], true]);
});

test("socket.disconnect(true) also ends the client's other sockets", async () => {
  const { setup, client } = await startDriver();
  setup('/a', { guard: (it) => void it.disconnect(true) });
  const { connect } = client();
  const reason = next(await connect('/'), 'disconnect');
  await expect(connect('/a')).rejects.toMatchObject(UNAUTHORIZED);
  expect(await reason).toBe('io server disconnect');
});

test('a guard that disconnects and then throws gives its own reason', async () => {
  const { setup, connect } = await startDriver();
  setup('/a', {
    guard(it) {
      it.disconnect();
      throw new ControllerError('BANNED', 'Banned');
    },
  });
  await expect(connect('/a')).rejects.toMatchObject({ data: { code: 'BANNED' } });
});

test('other code can disconnect a socket whose guard is deciding', async () => {
  const [entered, gate] = [deferred(), deferred()];
  const { io, connect } = await startDriver({ guard: (it) => (entered.resolve(it), gate.promise) });
  io.of('/plain');
  const connecting = connect('/plain');
  (await entered.promise).disconnect();
  gate.resolve();
  await expect(connecting).rejects.toMatchObject(UNAUTHORIZED);
});

test.each([
  ['returned null', () => null],
  ['returned null', async () => null],
  ['returned 0', () => 0],
  ["returned ''", () => ''],
  ['returned NaN', () => NaN],
  ['returned an Error', () => new Error('no')],
  ['declares (socket, next)', (_socket, _next) => {}],
])('a guard that %s admits, with one warning', async (mistake, guard) => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  const { setup, connect } = await startDriver();
  setup('/rooms/:id', { guard });
  await connect('/rooms/1');
  await connect('/rooms/2');
  expect(warn).toHaveBeenCalledTimes(1);
  expect(warn.mock.calls[0][1]).toContain(`a guard of "/rooms/1" ${mistake}`);
  expect(warn.mock.calls[0][1]).toContain('return false or throw');
});

test('a guard that admits in the usual ways gets no warning', async () => {
  const warn = jest.spyOn(console, 'warn');
  const { setup, connect } = await startDriver();
  setup('/a', { guard: [() => {}, () => true, () => ({ user: 1 }), (_it, _more = 1) => {}] });
  await connect('/a');
  expect(warn).not.toHaveBeenCalled();
});

test.each(['/café:lobby', '/部屋:lobby', '/cafe\u0301:lobby', '/🎲:lobby'])(
  '%s is a fixed name',
  async (name) => {
    const { setup, connect } = await startDriver();
    setup(name, { methods: { ping: () => 1 } });
    expect(await (await connect(name)).emitWithAck('ping')).toBe(1);
    await expect(connect(name.replace(':lobby', 'x'))).rejects.toThrow('Invalid namespace');
  },
);
