import fc from 'fast-check';
import { ControllerError } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { delayAfterRefusal } from '../../lib/client/refusals';
import { deferred, next, roundTrip } from '../support/loopback';
import { startDriver } from '../support/serve';
import { drain, failed, reach, skippableTimers } from './scripted-server';

const busy = (retryAfter) => new ControllerError('UNAVAILABLE', 'Not now', { retryAfter });

async function start() {
  const server = await startDriver();
  const guard = jest.fn();
  const opened = deferred();
  const { namespace } = server.setup('/a', {
    guard,
    methods: {
      ping: () => 'pong',
      hang: () => new Promise(() => {}),
      lines: {
        cursor: (line) => line,
        async *handler() {
          if (guard.mock.calls.length > 1) return yield 2;
          yield 1;
          opened.resolve();
          await new Promise(() => {});
        },
      },
    },
  });
  const socket = server.client({ reconnection: true, reconnectionDelay: 1 }).open('/a');
  const client = createClient(socket);
  const seen = [client.status];
  client.onStatus((status) => seen.push(status));
  const peer = () => namespace.sockets.get(socket.id);
  /** Resolves once the client has the stream's first item. */
  const streaming = () => opened.promise.then(() => roundTrip(socket));
  return { namespace, socket, client, guard, seen, peer, streaming };
}

describe('a refusal with retryAfter', () => {
  test('is waited out, by the first calls too', async () => {
    const { client, guard, seen } = await start();
    guard.mockRejectedValueOnce(busy(1)).mockRejectedValueOnce(busy(0));
    expect(await client.methods.ping()).toBe('pong');
    expect([seen, guard.mock.calls.length]).toEqual([['connecting', 'connected'], 3]);
  });

  test('lets a stream resume, after the time that it names', async () => {
    const { socket, client, guard, seen, peer, streaming } = await start();
    const lines = drain(client.streams.lines());
    await streaming();
    const skip = skippableTimers();
    guard.mockRejectedValueOnce(busy(60_000));
    peer().conn.close();
    await next(socket, 'connect_error');
    expect([socket.active, client.status, client.refusal]).toEqual([
      false,
      'reconnecting',
      undefined,
    ]);
    skip(60_000, 90_000);
    expect(await lines).toEqual([1, 2]);
    expect(seen).toEqual(['connecting', 'connected', 'reconnecting', 'connected']);
  });

  test.each<[string, (it: any) => unknown]>([
    ['socket.disconnect()', ({ socket }) => socket.disconnect()],
    ['dispose()', ({ client }) => client.dispose()],
  ])('is not followed up after %s', async (_name, end) => {
    const server = await start();
    const { socket, client, guard } = server;
    const skip = skippableTimers();
    guard.mockRejectedValueOnce(busy(60_000));
    const call = client.methods.ping();
    await next(socket, 'connect_error');
    end(server);
    skip(60_000, 90_000);
    expect([socket.active, client.status]).toEqual([false, 'closed']);
    await expect(call).rejects.toMatchObject(failed('DISCONNECTED'));
  });

  test.each([undefined, null, '5'])('of %p is final, and the client has it', async (retryAfter) => {
    const { socket, client, guard } = await start();
    guard.mockRejectedValueOnce(busy(1)).mockRejectedValueOnce(busy(retryAfter));
    await expect(client.methods.ping()).rejects.toMatchObject(failed('DISCONNECTED', 'Not now'));
    expect(client.status).toBe('refused');
    expect(client.refusal).toBeInstanceOf(ControllerError);
    expect(client.refusal).toMatchObject({ code: 'UNAVAILABLE', message: 'Not now' });
    expect(client.refusal!.details).toEqual({ retryAfter });
    socket.connect();
    expect(client.refusal).toBeUndefined();
  });

  test('gives a wait that is never shorter, never a busy loop, and fits a timer', () => {
    const numbers = fc.oneof(fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true }));
    const property = fc.property(numbers, fc.nat(5000), (retryAfter, earlier) => {
      const wait = delayAfterRefusal({ details: { retryAfter } }, earlier);
      expect(wait).toBeGreaterThanOrEqual(Math.min(retryAfter, 3_600_000));
      expect(wait).toBeGreaterThanOrEqual(earlier > 5 ? 1000 : 25);
      expect(wait).toBeLessThanOrEqual(Math.min(Math.max(retryAfter, 1000), 3_600_000) * 1.5 + 1);
    });
    fc.assert(property, { seed: 1 });
    const waits = Array.from({ length: 50 }, () => delayAfterRefusal(busy(1000), 0));
    expect(new Set(waits).size).toBeGreaterThan(10);
  });
});

test("a refusal by Socket.IO's middleware is UNAUTHORIZED, with its data", async () => {
  const { namespace, client } = await start();
  namespace.use((_socket, go) => go(Object.assign(new Error('Go away'), { data: { why: 1 } })));
  await reach(client, 'refused');
  expect(client.refusal).toMatchObject({
    ...failed('UNAUTHORIZED', 'Go away'),
    details: { why: 1 },
  });
});

describe('auth:revoked', () => {
  test('and a disconnection fail what is open, and the client is refused', async () => {
    const { socket, client, seen, peer, streaming } = await start();
    const lines = drain(client.streams.lines());
    const call = client.methods.hang();
    await streaming();
    // Neither an expiry nor fresh credentials bring it back.
    socket.auth = (answer) => answer({});
    for (const event of ['auth:revoked', 'auth:expired']) peer().emit(event);
    peer().disconnect();
    await expect(call).rejects.toMatchObject(failed('UNAUTHORIZED', 'revoked'));
    expect(await lines).toEqual([1, failed('UNAUTHORIZED', 'revoked')]);
    expect([seen, socket.active]).toEqual([['connecting', 'connected', 'refused'], false]);
    expect(client.refusal).toMatchObject(failed('UNAUTHORIZED', 'revoked'));

    socket.connect();
    expect(await client.methods.ping()).toBe('pong');
    peer().disconnect();
    await reach(client, 'closed');
    expect(client.refusal).toBeUndefined();
  });

  test('and a closed transport leave it to the guards', async () => {
    const { client, peer, streaming } = await start();
    const lines = drain(client.streams.lines());
    await streaming();
    peer().emit('auth:revoked');
    peer().conn.close();
    expect(await lines).toEqual([1, 2]);
  });

  test('that comes ahead of a connection, as a replay does, is not about that one', async () => {
    const { client, guard, peer } = await start();
    guard.mockImplementation((socket) => socket.packet({ type: 2, data: ['auth:revoked'] }));
    const replayed = next(client, 'auth:revoked');
    await Promise.all([replayed, reach(client, 'connected')]);
    const call = client.methods.hang();
    peer().disconnect();
    await expect(call).rejects.toMatchObject(failed('DISCONNECTED'));
    expect(client.status).toBe('closed');
  });
});
