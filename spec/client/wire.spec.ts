import fc from 'fast-check';
import { createClient } from 'socket.io-driver/client';
import { collect, next, roundTrip, startServer } from '../support/loopback';
import { failure, serve } from '../support/serve';

const malformed = { code: 'INVALID_INPUT', message: expect.stringContaining('Malformed') };

const frameLike = fc.oneof(
  fc.jsonValue(),
  fc.dictionary(
    fc.constantFrom('i', 'e', 'a', 'c', 'r', 'f', 't', 'q', 'v', 'x'),
    fc.oneof(
      fc.nat(3),
      fc.double(),
      fc.constantFrom('echo', 'call', 2 ** 53, -1),
      fc.array(fc.nat(3)),
      fc.jsonValue(),
    ),
  ),
);

describe('the server, to a client that writes frames by hand', () => {
  const methods = {
    echo: (x) => x,
    call(callback) {
      callback('step', (n) => callback(n + 1));
      return 'done';
    },
  };
  async function start() {
    const server = await serve({ methods });
    const payloads = collect(server.socket, '$rpc');
    const exchange = async (payload) => (
      server.socket.emit('$rpc', payload),
      await roundTrip(server.socket),
      payloads.splice(0)
    );
    return { ...server, exchange };
  }

  test('answers as docs/protocol.md says', async () => {
    const { exchange } = await start();
    expect(
      await exchange([
        { i: 1, e: 'echo', a: [5] },
        { i: 2, e: 'echo' },
        { i: 3, e: 'nope' },
      ]),
    ).toEqual([[{ r: 1, v: 5 }, { r: 2 }, { r: 3, x: failure('NOT_FOUND').error }]]);
    expect(await exchange({ i: 4, e: 'call', a: [], c: [0], t: 5000 })).toEqual([
      { i: 1, r: 4, f: 0, a: ['step'], c: [1], t: 5000 },
      { r: 4, v: 'done' },
    ]);
    expect(
      await exchange([{ i: 5, r: 1, f: 1, a: [1] }, { i: 6, r: 99, f: 0 }, { q: 99 }]),
    ).toEqual([[{ i: 2, r: 4, f: 0, a: [2] }]]);
  });

  test.each(
    [
      { i: 1, e: 'echo', c: [2 ** 32] },
      { i: 1, e: 'echo', c: [0, 0] },
      { i: 1, e: 'echo', c: [-1] },
      { i: 1, e: 'echo', c: { length: 2 ** 32 } },
      { i: 1, e: 'echo', a: { length: 2 ** 32 } },
      { i: 1, e: 'echo', a: Array(1001).fill(0) },
      { i: 1, e: { toString: 1 } },
      { i: 1, r: 1, f: '__proto__' },
      { i: 1, r: 1, f: 0, c: [1e9] },
    ].map((frame) => [frame]),
  )('refuses a malformed frame by its id, and runs the rest: %#', async (frame) => {
    const { exchange } = await start();
    expect(await exchange([frame, { i: 2, e: 'echo', a: [2] }])).toEqual([
      [
        { r: 1, x: malformed },
        { r: 2, v: 2 },
      ],
    ]);
  });

  test('sends one error for any number of frames without an id, and tells an ack', async () => {
    const { exchange, socket } = await start();
    expect(await exchange(Array(100_000).fill(0))).toEqual([[{ x: malformed }]]);
    expect(await exchange([{ i: 1 }, 0])).toEqual([[{ r: 1, x: malformed }, { x: malformed }]]);
    expect(await socket.emitWithAck('$rpc', 'text')).toEqual({ error: malformed });
    expect(await socket.emitWithAck('$rpc', [])).toBeUndefined();
  });

  test('holds a callback frame to the depth limit', async () => {
    const { exchange } = await start();
    await exchange({ i: 1, e: 'call', c: [0] });
    const deep = JSON.parse('['.repeat(101) + ']'.repeat(101));
    expect(await exchange({ i: 2, r: 1, f: 1, a: [deep] })).toMatchObject([
      { r: 2, x: { details: { limit: 'depth' } } },
    ]);
  });

  test.each(['disconnect', 'disconnecting', 'newListener', '$rpc'])(
    'keeps %s from the listeners',
    async (e) => {
      const { exchange, io, socket } = await start();
      const heard = jest.fn();
      io.of('/a')
        .sockets.get(socket.id)!
        .on(e === '$rpc' ? 'other' : e, heard);
      expect(await exchange({ i: 1, e })).toMatchObject([{ r: 1, x: { code: 'NOT_FOUND' } }]);
      expect(heard).not.toHaveBeenCalled();
    },
  );

  test('decodes or refuses any value, and lives on', async () => {
    const { exchange } = await start();
    await fc.assert(
      fc.asyncProperty(frameLike, async (frame: any) => {
        const answers = (await exchange([frame])).flat();
        const isSilent =
          Number.isSafeInteger(frame?.q) || (Number.isSafeInteger(frame?.r) && 'f' in frame);
        if (!isSilent) expect(answers.filter((it) => !('f' in it))).toHaveLength(1);
      }),
      { seed: 8, numRuns: 400 },
    );
  });
});

test('the client decodes or reports any value from a server, and its calls still settle', async () => {
  const { io, connect } = await startServer();
  const accepted = next(io, 'connection');
  const onError = jest.fn();
  const client = createClient(await connect(), { onError });
  const server = await accepted;
  await fc.assert(
    fc.asyncProperty(frameLike, async (frame) => {
      const call = client.methods.any(() => {});
      const [{ i }] = await next(server, '$rpc');
      server.emit('$rpc', frame);
      server.emit('$rpc', [frame, { r: i, v: 'ok' }]);
      await call.catch((error) =>
        expect(error).toMatchObject({ name: 'ControllerError', code: expect.any(String) }),
      );
    }),
    { seed: 9, numRuns: 300 },
  );
  expect(new Set(onError.mock.calls.map(([error]) => error.name))).toEqual(
    new Set(['ControllerError']),
  );
});
