import { createClient } from 'socket.io-driver/client';
import { deferred, next } from '../support/loopback';
import { FAILING, startDriver } from '../support/serve';
import { failed, reach, scripted, skippableTimers } from './scripted-server';

async function start(auth, managerOptions = {}) {
  const server = await startDriver();
  const ran: string[] = [];
  const { namespace } = server.setup('/a', {
    guard: ({ handshake }) => ({ user: handshake.auth.user }),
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
  return { manager, socket, client, ran, peer, onError, reported: reported.promise };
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
