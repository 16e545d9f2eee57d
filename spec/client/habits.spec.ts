import { createClient } from 'socket.io-driver/client';
import { next, roundTrip } from '../support/loopback';
import { serve, startDriver } from '../support/serve';
import { failed, scripted } from './scripted-server';

const echo = (x) => x;

describe.each<[string, (socket: any) => unknown]>([
  ['removeAllListeners()', (it) => it.removeAllListeners()],
  ['off()', (it) => it.off()],
  ["off('connect')", (it) => it.off('connect')],
  ["removeListener('disconnect')", (it) => it.removeListener('disconnect')],
  ["removeEventListener('$rpc')", (it) => it.removeEventListener('$rpc')],
  ['offAny() and offAnyOutgoing()', (it) => it.offAny().offAnyOutgoing()],
])('after socket.%s', (_name, remove) => {
  test('calls are sent in order, answered and failed, and the controller runs', async () => {
    const { setup, open } = await startDriver();
    const order: unknown[] = [];
    setup('/a', {
      methods: {
        note: (x) => order.push(x),
        ask() {
          return this.emitWithAck('question');
        },
        kick() {
          this.disconnect();
        },
      },
    });
    const socket = open('/a');
    const { methods } = createClient(socket, { controller: { methods: { question: () => 42 } } });
    const first = methods.note(1);
    socket.emit('note', 2);
    remove(socket);
    await first;
    expect(await methods.ask()).toBe(42);
    expect(order).toEqual([1, 2]);
    await expect(methods.kick()).rejects.toMatchObject(failed('DISCONNECTED'));
  });
});

test("the application's own listeners are removed as it asked", async () => {
  const { socket, client, peer, rest } = await scripted();
  const listener = jest.fn();
  client.on('said', listener).socket.on('said', listener).onAny(listener);
  expect(socket.removeAllListeners().offAny()).toBe(socket);
  peer().emit('said');
  await rest();
  expect(listener).not.toHaveBeenCalled();
});

// Older versions do not notice a sleep, and lose a plain emit too.
const [major, minor] = require('socket.io-client/package.json').version.split('.').map(Number);
const testFrom48 = major > 4 || minor >= 8 ? test : test.skip;

testFrom48(
  'after a sleep past the heartbeat, calls wait for the next connection as emits do',
  async () => {
    const { client, socket, read, write } = await scripted();
    const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
    const call = client.methods.first();
    socket.emit('plain', 'second');
    void client.streams.third().next().catch(echo);
    clock.mockRestore();
    expect(await next(socket, 'disconnect')).toBe('ping timeout');
    const frames = [await read(), await read(), await read()];
    expect(frames.map((it) => it.e ?? it.plain)).toEqual(['first', 'second', 'third']);
    await write({ r: frames[0].i, v: 'answered' });
    expect(await call).toBe('answered');
  },
);

test("an empty batch with recovery's offset is harmless", async () => {
  const { socket, peer, rest, onError } = await scripted();
  const any = jest.fn();
  createClient(socket, { controller: { methods: { '*': any } } });
  peer().emit('$rpc', [], 'offset');
  expect([await rest(), onError.mock.calls, any.mock.calls]).toEqual([[], [], []]);
});

describe('two copies of the package on one socket', () => {
  function anotherCopy(): typeof createClient {
    let copy;
    jest.isolateModules(() => (copy = require('socket.io-driver/client')));
    expect(copy.createClient).not.toBe(createClient);
    return copy.createClient;
  }

  test('each gets its own answers, failures and callbacks, and the order is kept', async () => {
    const order: unknown[] = [];
    const { socket } = await serve({
      methods: { run: (x, callback) => (order.push(x), callback(x), x) },
    });
    const onError = jest.fn();
    const clients = [createClient, anotherCopy()].map((create) => create(socket, { onError }));
    const callbacks = [jest.fn(), jest.fn()];
    const calls = [0, 1, 2, 3].map((n) => clients[n % 2].methods.run(n, callbacks[n % 2]));
    expect(await Promise.all(calls)).toEqual([0, 1, 2, 3]);
    expect(order).toEqual([0, 1, 2, 3]);
    expect(callbacks.map((it) => it.mock.calls.flat())).toEqual([
      [0, 2],
      [1, 3],
    ]);
    for (const { methods } of clients) {
      await expect(methods.nothing()).rejects.toMatchObject(failed('NOT_FOUND'));
    }
    expect(onError).not.toHaveBeenCalled();
    clients[0].dispose();
    socket.removeAllListeners();
    expect(await clients[1].methods.run('still', echo)).toBe('still');
  });

  test('they ask for tickets under one key', async () => {
    const { client, socket, rest } = await scripted({ retry: true });
    for (const { methods } of [client, anotherCopy()(socket, { retry: true })]) {
      methods.run().catch(echo);
    }
    const [one, two] = await rest();
    expect([typeof one.h, one.h === two.h, one.i === two.i]).toEqual(['string', true, false]);
  });

  test('an older client, which counts its frames up from 1, is not mistaken for this one', async () => {
    const { socket } = await serve({ methods: { echo } });
    const onError = jest.fn();
    const { methods } = createClient(socket, { onError });
    socket.emit('$rpc', [
      { i: 1, e: 'echo', a: ['older'] },
      { i: 2, e: 'nothing' },
    ]);
    expect(await Promise.all([methods.echo(1), methods.echo(2)])).toEqual([1, 2]);
    await roundTrip(socket);
    expect(onError).not.toHaveBeenCalled();
  });
});

test.each([
  ['default', {}],
  ['msgpack', { parser: require('socket.io-msgpack-parser') }],
])(
  'with the %s parser, any view gives its bytes, and a Blob fails alone',
  async (_name, options) => {
    const { setup, client } = await startDriver({}, options);
    setup('/a', { methods: { echo, words: () => Uint16Array.of(258) } });
    const { methods } = createClient(client(options).open('/a'));
    const { buffer } = Uint8Array.of(0, 0, 2, 1, 0, 0);
    const views = [
      new Uint8Array(buffer, 2, 2),
      new Uint16Array(buffer, 2, 1),
      new DataView(buffer, 2, 2),
    ];
    const blob = methods.echo({ file: new Blob(['x']) });
    const calls = Promise.all([...views.map((view) => methods.echo(view)), methods.words()]);
    await expect(blob).rejects.toMatchObject(failed('INVALID_INPUT', 'arrayBuffer()'));
    expect(await calls).toEqual(Array(4).fill(Buffer.of(2, 1)));
  },
);

test('a socket that lacks a private member that is needed is refused by name', async () => {
  const { socket } = await serve({});
  const lacking = Object.create(socket, { packet: { value: undefined } });
  expect(() => createClient(lacking)).toThrow(/socket\.io-client.*packet/);
});
