import { createClient } from 'socket.io-driver/client';
import { deferred, next } from '../support/loopback';
import { FAILING, startDriver } from '../support/serve';
import { failed, reach, scripted, skippableTimers } from './scripted-server';

async function start(auth, managerOptions = {}) {
  const server = await startDriver();
  const ran: string[] = [];
  const guard = jest.fn();
  const { namespace } = server.setup('/a', {
    guard: [guard, ({ handshake }) => ({ user: handshake.auth.user })],
    methods: {
      whoami() {
        ran.push(this.data.user);
        return this.data.user;
      },
      async *lines() {
        ran.push(this.data.user);
        yield this.data.user;
      },
    },
  });
  const manager = server.client({ reconnection: true, reconnectionDelay: 1, ...managerOptions });
  const socket = manager.open('/a', { auth });
  const reported = deferred();
  const onError = jest.fn(reported.resolve);
  const client = createClient(socket, { onError });
  const peer = () => namespace.sockets.get(socket.id);
  return { manager, socket, client, guard, ran, peer, onError, reported: reported.promise };
}

describe('when the user changes', () => {
  const requests: [string, (client: any) => Promise<unknown>][] = [
    ['call', (client) => client.methods.whoami()],
    ['retried call', (client) => client.with({ retry: true }).methods.whoami()],
    ['stream', (client) => client.streams.lines().next()],
  ];

  describe.each(['connecting', 'reconnecting', 'closed'])('while %s', (status) => {
    test.each(requests)("a %s fails, and never runs as the next user's", async (_name, make) => {
      const reconnection = status !== 'closed';
      const { socket, client, ran, peer } = await start({ user: 'first' }, { reconnection });
      if (status !== 'connecting') {
        await reach(client, 'connected');
        peer().conn.close();
        await next(socket, 'disconnect');
      }
      expect(client.status).toBe(status);
      const early = make(client);
      socket.disconnect();
      const late = client.methods.whoami();
      socket.auth = { user: 'second' };
      socket.connect();
      await expect(early).rejects.toMatchObject(failed('DISCONNECTED'));
      expect([await late, ran]).toEqual(['second', ['second']]);
    });
  });

  test("the first user's late credentials are not sent", async () => {
    const asked = deferred();
    const { manager, socket, client } = await start(asked.resolve);
    // It keeps the transport open.
    await manager.connect('/');
    const answerAsFirst = await asked.promise;
    const askedAgain = deferred();
    socket.disconnect().auth = askedAgain.resolve;
    socket.connect();
    answerAsFirst({ user: 'first' });
    (await askedAgain.promise)({ user: 'second' });
    expect(await client.methods.whoami()).toBe('second');
  });

  test("the first user's late admission carries none of the second's calls, and ends", async () => {
    const { manager, socket, client, guard, ran } = await start({ user: 'first' });
    const guarding = deferred();
    guard.mockImplementationOnce(() => new Promise(guarding.resolve));
    await manager.connect('/');
    const admitFirst = await guarding.promise;
    const asked = deferred();
    socket.disconnect().auth = jest
      .fn((answer) => answer({ user: 'second' }))
      .mockImplementationOnce(asked.resolve);
    socket.connect();
    const calls = [client.methods.whoami()];
    await Promise.all([next(socket, 'connect'), admitFirst()]);
    calls.push(client.methods.whoami());
    (await asked.promise)({ user: 'second' });
    calls.push(client.methods.whoami());
    await Promise.all(calls);
    expect(ran).toEqual(['second', 'second', 'second']);
  });

  test('a question that is never answered does not hold up other credentials', async () => {
    const asked = deferred();
    const { socket, client } = await start(asked.resolve);
    await asked.promise;
    socket.auth = { user: 'second' };
    socket.connect();
    expect(await client.methods.whoami()).toBe('second');
  });

  test('a renewal asks the function that took the place of a deleted one', async () => {
    const { socket, client, peer } = await start((answer) => answer({ user: 'first' }));
    await reach(client, 'connected');
    delete socket.disconnect().auth;
    socket.auth = (answer) => answer({ user: 'second' });
    await next(socket.connect(), 'connect');
    expect(await peer().emitWithAck('auth:renew')).toEqual({ user: 'second' });
  });
});

test('an auth function that is wrapped while the socket joins answers renewals', async () => {
  const asked = deferred();
  const auth = jest.fn((answer) => answer({ user: 'first' })).mockImplementationOnce(asked.resolve);
  const { socket, client, peer } = await start(auth);
  const answerFirst = await asked.promise;
  const inner = socket.auth;
  socket.auth = (answer) => inner((credentials) => answer({ ...credentials, locale: 'en' }));
  await Promise.all([reach(client, 'connected'), answerFirst({})]);
  expect(await peer().emitWithAck('auth:renew')).toEqual({ user: 'first', locale: 'en' });
});

describe.each(FAILING)('an auth function that %s', (_name, failing) => {
  const error = new Error('No token');
  const working = (answer) => answer({ user: 'first' });

  test('is reported and asked again, and calls wait', async () => {
    const skip = skippableTimers();
    const auth = jest.fn(working).mockImplementationOnce(failing(error));
    const { client, onError, reported } = await start(auth);
    const call = client.methods.whoami();
    await reported;
    expect(client.status).toBe('connecting');
    skip(2000);
    expect([await call, onError.mock.calls]).toEqual(['first', [[error]]]);
  });

  test.each([
    ['the function', working],
    ['an object', { user: 'first' }],
  ])('is not asked again once the application has connected with %s', async (_with, auth) => {
    const skip = skippableTimers();
    const { socket, client, guard, reported } = await start(failing(error));
    await reported;
    socket.auth = auth;
    socket.connect();
    skip(2000);
    expect(await client.methods.whoami()).toBe('first');
    expect(guard).toHaveBeenCalledTimes(1);
  });

  test('after an expiry, leaves the client reconnecting only until it works', async () => {
    const skip = skippableTimers();
    const auth = jest.fn(working);
    const { client, peer, reported } = await start(auth);
    await reach(client, 'connected');
    auth.mockImplementationOnce(failing(error));
    peer().emit('auth:expired');
    peer().disconnect();
    await reported;
    expect(client.status).toBe('reconnecting');
    skip(2000);
    expect(await client.methods.whoami()).toBe('first');
  });

  test('in a renewal, is reported and asked again', async () => {
    const skip = skippableTimers();
    const auth = jest.fn(working);
    const { client, peer, reported } = await start(auth);
    await reach(client, 'connected');
    auth.mockImplementationOnce(failing(error));
    const renewal = peer().emitWithAck('auth:renew');
    expect(await reported).toBe(error);
    skip(2000);
    expect(await renewal).toEqual({ user: 'first' });
  });

  test.each<[string, (it: any) => unknown]>([
    ['the socket is closed', ({ socket }) => socket.disconnect()],
    ['the client is disposed of', ({ client }) => client.dispose()],
  ])('is left alone once %s', async (_when, end) => {
    const skip = skippableTimers();
    const auth = jest.fn(failing(error));
    const server = await start(auth);
    await server.reported;
    end(server);
    skip(2000);
    expect(auth).toHaveBeenCalledTimes(1);
  });
});

test('a replayed renewal, with an offset in place of its acknowledgement, is passed over', async () => {
  const { socket, peer, rest, onError } = await scripted();
  const auth = (socket.auth = jest.fn((answer) => answer({})));
  peer().emit('auth:renew', '1700000000000-0');
  peer().emit('auth:renew');
  await rest();
  expect([auth.mock.calls, onError.mock.calls]).toEqual([[], []]);
  expect(await peer().emitWithAck('auth:renew')).toEqual({});
});
