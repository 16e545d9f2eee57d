import { createClient } from 'socket.io-driver/client';
import { next, roundTrip } from '../support/loopback';
import { serve } from '../support/serve';
import { drain, failed, scripted } from './scripted-server';

const disposed = failed('DISCONNECTED', 'disposed');

test('it ends its own calls and streams, and tells the server', async () => {
  const { client, socket, rest, write } = await scripted();
  const other = createClient(socket);
  const [call, kept] = [client.methods.a(), other.methods.b()];
  const stream = client.streams.c();
  const first = stream.next();
  const [a, b, c] = await rest();
  await write({ r: c.i, s: [] }, { r: c.i, s: [1, 2] });
  await first;
  client.dispose();
  client.dispose();
  await expect(call).rejects.toMatchObject(disposed);
  expect(await drain(stream)).toEqual([disposed]);
  await expect(client.with({}).methods.a()).rejects.toMatchObject(disposed);
  expect(await drain(client.streams.c())).toEqual([disposed]);
  expect(await rest()).toEqual([{ q: a.i }, { q: c.i }]);
  await write({ r: b.i, v: 'kept' });
  expect([await kept, client.status, other.status]).toEqual(['kept', 'closed', 'connected']);
});

test('the last one leaves no listener, and a later client uses new ids', async () => {
  const { socket } = await serve({ methods: { echo: (x) => x } });
  const describe = () => ({
    events: ['$rpc', 'connect', 'connect_error', 'disconnect', 'said'].map(
      (event) => socket.listeners(event).length,
    ),
    any: [socket.listenersAny().length, socket.listenersAnyOutgoing().length],
    manager: socket.io.listeners('reconnect_failed').length,
  });
  const before = describe();
  const ids = new Set();
  for (let round = 0; round < 2; round++) {
    const clients = [createClient(socket, { controller: { methods: {} } }), createClient(socket)];
    const answer = next(socket, '$rpc');
    expect(await clients[0].on('said', () => {}).methods.echo(round)).toBe(round);
    ids.add((await answer)[0].r);
    for (const client of clients) client.dispose();
    expect(describe()).toEqual(before);
  }
  expect(ids.size).toBe(2);
});

test("its listeners, controller and callbacks go, and other people's stay", async () => {
  let callback;
  const { socket } = await serve({
    methods: {
      keep: (it) => void (callback = it),
      say() {
        this.emit('said');
        callback();
      },
    },
  });
  const [shared, own] = [jest.fn(), jest.fn()];
  const client = createClient(socket, { controller: { methods: { said: own } } });
  const other = createClient(socket).on('said', shared);
  socket.on('said', shared);
  client.on('said', shared).on('said', shared).off('said', shared).once('said', own);
  await client.methods.keep(own);
  client.dispose();
  client.on('said', own);
  await other.methods.say();
  expect([shared.mock.calls.length, own.mock.calls.length]).toEqual([2, 0]);
});

test("the socket's errors go back to an earlier client's onError", async () => {
  const { socket, io } = await serve({});
  const [earlier, later] = [jest.fn(), jest.fn()];
  createClient(socket, { onError: earlier });
  const client = createClient(socket, { onError: later });
  for (const expected of [0, 1]) {
    io.of('/a').emit('$rpc', 'malformed');
    await roundTrip(socket);
    expect([earlier.mock.calls.length, later.mock.calls.length]).toEqual([expected, 1]);
    client.dispose();
  }
});
