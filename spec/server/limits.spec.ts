import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { createClient } from 'socket.io-driver/client';
import { deferred, roundTrip, next } from '../support/loopback';
import { failure, serve } from '../support/serve';

const exceeded = (limit) => failure('LIMIT_EXCEEDED', { limit });

test.each([
  ['running', (gate) => ({ methods: { slow: () => gate } })],
  ['waiting for connected', (gate) => ({ connected: () => gate, methods: { slow: () => 'done' } })],
  ['yet to use their callback', (gate) => ({ methods: { slow: (ack) => void gate.then(ack) } })],
])('pendingCalls counts calls that are %s, for each socket', async (_name, definitionWith) => {
  const gate = deferred();
  const { socket, connect } = await serve(definitionWith(gate.promise), {
    limits: { pendingCalls: 2 },
  });
  const other = await connect('/a');
  const pending = [socket, socket, other].map((it) => it.emitWithAck('slow'));
  expect(await socket.emitWithAck('slow')).toEqual(exceeded('pendingCalls'));
  gate.resolve('done');
  expect(await Promise.all(pending)).toEqual(['done', 'done', 'done']);
  expect(await socket.emitWithAck('slow')).toBe('done');
});

test('pendingCalls is 10,000 by default', async () => {
  const gate = deferred();
  const { socket } = await serve({ methods: { slow: () => gate.promise } });
  const { methods } = createClient(socket);
  const pending = Array.from({ length: 10_000 }, () => methods.slow());
  await expect(methods.slow()).rejects.toMatchObject({ details: { limit: 'pendingCalls' } });
  gate.resolve(1);
  expect(new Set(await Promise.all(pending))).toEqual(new Set([1]));
});

test('a method that lets go of its callback stops counting once that is collected', async () => {
  const script = join(__dirname, 'forgotten-callback.js');
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', script], {
    timeout: 20_000,
  });
  expect(stdout).toBe('LIMIT_EXCEEDED\npong\n');
});

test.each([
  ['text', 'x'.repeat(30_000)],
  ['binary data', Buffer.alloc(60_000)],
  ['empty objects', Array(1000).fill({})],
])('pendingBytes counts %s, and lets a lone call through', async (_name, value) => {
  const gate = deferred();
  const { socket } = await serve(
    { methods: { slow: () => gate.promise } },
    { limits: { pendingBytes: 100_000 } },
  );
  const first = socket.emitWithAck('slow', value);
  expect(await socket.emitWithAck('slow', value)).toEqual(exceeded('pendingBytes'));
  gate.resolve('done');
  await first;
  expect(await socket.emitWithAck('slow', [value, value, value])).toBe('done');
});

test('depth refuses exactly the arguments that nest deeper', async () => {
  const depthOf = (value) =>
    typeof value === 'object' && value ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;
  const { socket } = await serve({ methods: { take: () => 'ok' } }, { limits: { depth: 2 } });
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(fc.jsonValue({ depthSize: 'large', maxDepth: 4 }), async (value) => {
      outcomes.add(depthOf(value) > 2);
      expect(await socket.emitWithAck('take', 0, value)).toEqual(
        depthOf(value) > 2 ? exceeded('depth') : 'ok',
      );
    }),
    { seed: 5, numRuns: 200 },
  );
  expect(outcomes.size).toBe(2);
});

test('depth is 100 by default', async () => {
  const { socket } = await serve({ methods: { take: () => 'ok' } });
  const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));
  expect(await socket.emitWithAck('take', nested(100))).toBe('ok');
  expect(await socket.emitWithAck('take', nested(101))).toEqual(exceeded('depth'));
});

test('callsPerSecond allows a burst, refills with time, and is for each socket', async () => {
  let now = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  const { socket, connect } = await serve(
    { methods: { ping: () => 'pong' } },
    { limits: { callsPerSecond: 4 } },
  );
  const answered = async (it) =>
    (await Promise.all(Array.from({ length: 6 }, () => it.emitWithAck('ping')))).filter(
      (x) => x === 'pong',
    ).length;
  expect(await answered(socket)).toBe(4);
  expect(await roundTrip(socket)).toEqual(exceeded('callsPerSecond'));
  expect(await answered(await connect('/a'))).toBe(4);
  now += 500;
  expect(await answered(socket)).toBe(2);
  now += 60_000;
  expect(await answered(socket)).toBe(4);
});

test.each(['plain', 'typed'])(
  'unreadBytes drops a %s client that does not read, and no other',
  async (kind) => {
    const left = deferred();
    const { socket, connect, errors } = await serve(
      { methods: { big: () => 'x'.repeat(200_000) }, disconnected: left.resolve },
      { limits: { unreadBytes: 1_000_000 } },
    );
    const [other, id] = [await connect('/a'), socket.id];
    const { ws } = socket.io.engine.transport;
    ws.pause();
    const { methods } = createClient(socket);
    for (let i = 0; i < 500; i++) {
      if (kind === 'plain') socket.emit('big', () => {});
      else methods.big().catch(() => {});
    }
    expect((await left.promise).id).toBe(id);
    ws.terminate();
    expect(errors).toMatchObject([{ error: { details: { limit: 'unreadBytes' } } }]);
    for (let i = 0; i < 20; i++) expect(await other.emitWithAck('big')).toHaveLength(200_000);
  },
);

test('unreadBytes counts two bytes a character', async () => {
  const { handle, socket, errors } = await serve(
    { methods: { fill: (size) => handle.namespace.emit('a') && '語'.repeat(size) } },
    { limits: { unreadBytes: 100_000 } },
  );
  // The event keeps the transport busy, so the answer is queued.
  expect(await socket.emitWithAck('fill', 40_000)).toHaveLength(40_000);
  await next(
    socket.emit('fill', 60_000, () => {}),
    'disconnect',
  );
  expect(errors).toMatchObject([{ event: 'unreadBytes' }]);
});
