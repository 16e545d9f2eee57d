import fc from 'fast-check';
import { createClient } from 'socket.io-driver/client';
import { collect, next } from '../support/loopback';
import { failure, INTERNAL, startDriver } from '../support/serve';

const parser = require('socket.io-msgpack-parser');

async function start(transport = 'websocket') {
  const server = await startDriver({}, { parser });
  server.setup('/a', {
    methods: {
      echo: (value) => value,
      size: (...parts) => parts.reduce((sum, part) => sum + part.length, 0),
      count(progress) {
        [1, 2].forEach((n) => progress(n));
        return 3;
      },
      ask() {
        return this.emit('question', () => {});
      },
      circular() {
        const value: any = {};
        return (value.self = value);
      },
    },
  });
  const socket = await server.client({ parser, transports: [transport] }).connect('/a');
  /** Sends a packet that no client library would. */
  const write = (packet) => socket.io.engine.write(new parser.Encoder().encode(packet)[0]);
  let id = 1e6;
  const ask = (data) =>
    new Promise((resolve) => {
      socket.acks[++id] = resolve;
      write({ type: 2, nsp: '/a', id, data });
    });
  return { ...server, socket, write, ask, methods: createClient(socket, { onError() {} }).methods };
}

/** What the parser itself cannot decode closes the connection, and never reaches a controller. */
function isDecodable(data) {
  try {
    new parser.Decoder().add(new parser.Encoder().encode({ type: 2, nsp: '/', data })[0]);
    return true;
  } catch {
    return false;
  }
}

describe.each(['websocket', 'polling'])('over %s', (transport) => {
  test('a plain client gets results and errors', async () => {
    const { socket } = await start(transport);
    const value = { text: '語', data: Buffer.of(1, 2), at: new Date(5) };
    expect(await socket.emitWithAck('echo', value)).toEqual(value);
    expect(await socket.emitWithAck('nothing')).toEqual(failure('NOT_FOUND'));
    expect(await socket.emitWithAck('circular')).toEqual(INTERNAL);
  });

  test('a typed client gets batches, callbacks, and any number of attachments', async () => {
    const { methods } = await start(transport);
    const buffers = Array.from({ length: 30 }, (_, n) => Buffer.of(n));
    const progress = jest.fn();
    const calls = [methods.echo(buffers), methods.count(progress), methods.echo(new Date(5))];
    expect(await Promise.all(calls)).toEqual([buffers, 3, new Date(5).toJSON()]);
    expect(progress.mock.calls).toEqual([[1], [2]]);
    await expect(methods.circular()).rejects.toMatchObject({ code: 'INTERNAL' });
  });

  test('a call that is too large in this encoding alone is refused, and the connection lives', async () => {
    const { methods } = await start(transport);
    const half = Buffer.alloc(600_000);
    const calls = [[half, half], [Array(200_000).fill(0.5)], [half]];
    expect(
      await Promise.all(calls.map((args) => methods.size(...args).catch((error) => error.code))),
    ).toEqual(['LIMIT_EXCEEDED', 'LIMIT_EXCEEDED', 600_000]);
  });
});

describe('packets that the default parser would refuse', () => {
  test('an event with no name, or a name that is no string, is not found', async () => {
    const { ask, errors } = await start();
    const names = [null, true, ['echo'], { toString: 1 }, Buffer.from('echo'), new Date(0), NaN];
    for (const data of [[], ...names.map((name) => [name, 1])]) {
      expect(await ask(data)).toEqual(failure('NOT_FOUND'));
    }
    expect(errors).toEqual([]);
  });

  test("Socket.IO's reserved names reach no listener and no hook", async () => {
    const { ask, setup } = await start();
    const ran = jest.fn();
    const { namespace } = setup('/a', {});
    [...namespace.sockets.values()][0].on('disconnect', ran).on('disconnecting', ran);
    for (const name of ['disconnect', 'disconnecting', 'connect', 'error', 'newListener']) {
      expect(await ask([name])).toEqual(failure('NOT_FOUND'));
    }
    expect(ran).not.toHaveBeenCalled();
  });

  test('more arguments than the stack holds fail one call, or one acknowledgement', async () => {
    const { ask, socket, write, reported } = await start();
    const many = Array(500_000).fill(0);
    expect(await ask(['echo', ...many])).toEqual(INTERNAL);
    const packets = collect(socket.io, 'packet');
    await socket.emitWithAck('ask');
    write({ type: 3, nsp: '/a', id: packets[0].id, data: many });
    expect((await reported(2)).map((it) => it.event)).toEqual(['echo', 'ack']);
  });

  test('a namespace without its slash opens nothing', async () => {
    const { io, setup, socket, write } = await start();
    setup(/rooms-\d/, {});
    write({ type: 0, nsp: 'rooms-1' });
    expect(await next(socket.io, 'packet')).toMatchObject({
      data: { message: 'Invalid namespace' },
    });
    expect([...(io as any)._nsps.keys()]).toEqual(['/', '/a']);
  });

  test('any event or batch is answered, whatever prototypes its objects are given', async () => {
    const { ask, socket } = await start();
    const keys = [
      'i',
      'e',
      'a',
      'c',
      'r',
      'f',
      'q',
      't',
      '__proto__',
      'constructor',
      'then',
      'length',
    ];
    const leaf = fc.constantFrom<any>(
      0,
      1,
      -1,
      NaN,
      null,
      undefined,
      'echo',
      'count',
      Buffer.of(1),
      new Date(0),
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        leaf,
        fc.array(tie('value'), { maxLength: 3 }),
        fc.array(fc.tuple(fc.constantFrom(...keys), tie('value'))).map(Object.fromEntries),
      ),
    }));
    const request = value.map((it) => ({ i: 1, e: 'echo', a: [it] }));
    const packet = fc.tuple(
      fc.oneof(fc.constantFrom('$rpc', 'echo'), value),
      fc.oneof(value, request),
    );
    await fc.assert(
      fc.asyncProperty(packet, async ([name, argument]) => {
        // With nothing to return, `echo` would be expected to use its callback.
        const data = [name, argument ?? null];
        fc.pre(isDecodable(data));
        await ask(data);
      }),
      { seed: 6, numRuns: 500, timeout: 2000, endOnFailure: true },
    );
    expect(await socket.emitWithAck('echo', 'alive')).toBe('alive');
  });
});
