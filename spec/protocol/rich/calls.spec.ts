import fc from 'fast-check';
import { ControllerError, defineController, richValues } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { z } from 'zod';
import { failed, scripted, skippableTimers } from '../../client/scripted-server';
import { afterTest, collect, deferred, next } from '../../support/loopback';
import { failure, serve, startDriver } from '../../support/serve';
import { anyRichValue, DAY, SAMPLE, SAMPLE_AS_JSON, serveRich, spelledOut } from './support';

const echo = { handler: (value) => value };
const codeOf = (call) => call.catch((error) => error.code);

describe.each([
  ['the default parser', {}],
  ['msgpack', { parser: require('socket.io-msgpack-parser') }],
])('with %s', (_, parser) => {
  const start = (methods) => serveRich({ methods }, {}, parser);

  test('any value reaches the method, and comes back, as itself', async () => {
    const { methods } = await start({ both: { handler: (value) => [spelledOut(value), value] } });
    await fc.assert(
      fc.asyncProperty(anyRichValue(), async (value) => {
        const [received, returned] = await methods.both(value);
        expect(received).toEqual(spelledOut(value));
        expect(spelledOut(returned)).toEqual(spelledOut(value));
      }),
      { seed: 25, numRuns: 150 },
    );
  });

  test("in an error's details, and in callbacks both ways", async () => {
    const answered = deferred();
    const { methods } = await start({
      fail: (value) => Promise.reject(new ControllerError('NO', 'No', value)),
      ask: (callback, value) => void callback(value, answered.resolve),
    });
    expect((await methods.fail(SAMPLE).catch((error) => error)).details).toEqual(SAMPLE);
    await methods.ask((value, answer) => answer([value]), SAMPLE);
    expect(await answered.promise).toEqual([SAMPLE]);
  });

  test("in a stream's arguments and items, between items that have none", async () => {
    const items = [1, 2, DAY, SAMPLE, 3, 4, 5n];
    const { client } = await start({
      async *each(list) {
        yield* list;
      },
    });
    const seen: unknown[] = [];
    for await (const item of client.streams.each(items)) seen.push(item);
    expect(seen).toEqual(items);
  });

  test('a plain client gets the JSON forms', async () => {
    const { socket } = await start({
      get: () => ({ ...SAMPLE, file: new Set([Uint8Array.of(1)]) }),
      pair: (ack) => void ack(1n, DAY),
      fail: () => Promise.reject(new ControllerError('NO', 'No', SAMPLE)),
    });
    expect(await socket.emitWithAck('get')).toEqual({ ...SAMPLE_AS_JSON, file: [Buffer.of(1)] });
    expect(await socket.emitWithAck('fail')).toEqual(failure('NO', SAMPLE_AS_JSON));
    const pair = await new Promise((resolve) => socket.emit('pair', (...all) => resolve(all)));
    expect(pair).toEqual(['1', SAMPLE_AS_JSON.at]);
  });
});

test('schemas and middleware get the revived values', async () => {
  const seen: unknown[] = [];
  const { methods } = await serveRich({
    use: (call, proceed) => (seen.push(...call.args), proceed()),
    methods: {
      later: {
        input: [z.date(), z.bigint()],
        output: z.date(),
        handler: (date, ms) => new Date(+date + Number(ms)),
      },
    },
  });
  expect(await methods.later(new Date(5), 2n)).toEqual(new Date(7));
  expect(seen).toEqual([new Date(5), 2n]);
  expect(await codeOf(methods.later(new Date(NaN), 2n))).toBe('INVALID_INPUT');
});

test('what only looks like a date or a table is unchanged', async () => {
  const { methods } = await serveRich({ methods: { echo } });
  const alike = { v: SAMPLE_AS_JSON.at, y: 'Date', list: ['Map', 1, 'Date'], z: 1 };
  expect(await methods.echo(alike)).toEqual(alike);
  expect(await methods.echo([alike, DAY])).toEqual([alike, DAY]);
});

test('a plain client gets the key __proto__ under its own name', async () => {
  const { socket } = await serveRich({ methods: { get: () => ({ ['__proto__']: 1n }) } });
  expect(Object.entries(await socket.emitWithAck('get'))).toEqual([['__proto__', '1']]);
});

test('a cycle fails its own call only, on either side', async () => {
  const cycle = new Set<unknown>();
  cycle.add(cycle);
  const { methods } = await serveRich({ methods: { echo, cycle: () => cycle } });
  const calls = [methods.echo(cycle), methods.cycle(), methods.echo(1n)];
  expect(await Promise.all(calls.map(codeOf))).toEqual(['INVALID_INPUT', 'INTERNAL', 1n]);
});

test('arguments are copied when the call is made, and calls keep their order', async () => {
  const seen: unknown[] = [];
  const { methods } = await serveRich({ methods: { note: (value) => void seen.push(value) } });
  const [date, set] = [new Date(5), new Set([1])];
  const calls = [methods.note(1), methods.note(set), methods.note(date), methods.note(2)];
  date.setTime(6);
  set.add(2);
  await Promise.all(calls);
  expect(seen).toEqual([1, new Set([1]), new Date(5), 2]);
});

test('events stay JSON', async () => {
  const { socket, methods } = await serveRich({
    methods: { now: { emit: { event: 'now' }, handler: () => DAY } },
  });
  const event = next(socket, 'now');
  expect([await methods.now(), await event]).toEqual([DAY, DAY.toISOString()]);
});

describe('a table that does not fit', () => {
  const of = (table) => ['Array', 1, table];
  const iso = DAY.toISOString();
  test.each<[string, unknown, unknown]>([
    ['a property is missing', {}, of({ at: 'Date' })],
    ['a property is missing', {}, of({ constructor: { name: 'BigInt' } })],
    ['a property is missing', {}, of(JSON.parse('{"__proto__":{}}'))],
    ['an object is missing', [], of({ length: 'BigInt' })],
    ['an object is missing', Buffer.of(1), of({})],
    ['an array is missing', { length: 1e9 }, of(['Set'])],
    ['an item is missing', iso, ['Array', 1, 'Date', 1, 'Date']],
    ['an item is missing', iso, ['Array', 2 ** 50, null]],
    ['no positive integer', iso, ['Array', 1, 'Date', -1, null, 1, 'Date']],
    ['an unknown type', 'a+', of('RegExp')],
    ['an unknown type', [], of(['WeakMap'])],
    ['an unknown type', 1, null],
    ['no ISO string', 'March 4', of('Date')],
    ['no decimal string', '0x10', of('BigInt')],
    ['4096 digits', '9'.repeat(100_000), of('BigInt')],
    ['no pair', ['ab'], of(['Map'])],
    ['must stay an array', 1, ['Set']],
  ])('fails that call alone: %s', async (problem, argument, y) => {
    const handler = jest.fn(() => 'ran');
    const { send, errors } = await serveRich({ methods: { run: { handler } } });
    expect((await send({ i: 1, e: 'run', a: [argument], y })).x).toEqual({
      code: 'INVALID_INPUT',
      message: expect.stringContaining(problem),
    });
    expect(await send({ i: 2, e: 'run' })).toEqual({ r: 2, v: 'ran' });
    expect([handler.mock.calls.length, errors]).toEqual([1, []]);
  });

  test('from the server fails that call alone', async () => {
    const { io, connect } = await startDriver();
    io.of('/raw').on('connection', (socket) =>
      socket.on('$rpc', (frames) => {
        for (const { i, e } of frames) if (e) socket.emit('$rpc', { r: i, v: '1', y: e });
      }),
    );
    const { methods }: any = createClient(await connect('/raw'));
    const calls = [methods.RegExp(), methods.BigInt()];
    expect(await Promise.all(calls.map(codeOf))).toEqual(['INVALID_INPUT', 1n]);
  });
});

describe('keys that collide', () => {
  const count = (length) => Array.from({ length }, (_, n) => n);
  const start = () => serveRich({ methods: { size: (keys) => keys.size } });

  /** The first 257 of a kind that share a bucket in a Set of that size, by a hash written apart. */
  function colliding(keyOf, hashOf) {
    const keys: unknown[] = [];
    for (let n = 1; keys.length < 257; n++) if (hashOf(keyOf(n)) % 256n === 0n) keys.push(keyOf(n));
    return keys;
  }
  const mix = (bits, first, steps) => (key) =>
    steps.reduce(
      (hash, [shift, factor]) => BigInt.asUintN(bits, (hash ^ (hash >> shift)) * factor),
      BigInt.asUintN(bits, BigInt(key) * first - 1n),
    );
  const hash32 = mix(32, 32767n, [
    [12n, 5n],
    [4n, 2057n],
    [16n, 1n],
  ]);
  const hash64 = mix(64, 262143n, [
    [31n, 21n],
    [11n, 65n],
    [22n, 1n],
  ]);
  const bitsOf = (number) => new BigUint64Array(Float64Array.of(number).buffer)[0];

  test.each<[string, () => unknown[]]>([
    ['integers', () => colliding((n) => -n, hash32)],
    [
      'fractions',
      () =>
        colliding(
          (n) => n + 0.5,
          (key) => hash64(bitsOf(key)),
        ),
    ],
    [
      'BigInts',
      () =>
        colliding(
          (n) => BigInt(-n),
          (key) => hash64(-key),
        ),
    ],
    ['BigInts that end alike', () => count(257).map((n) => BigInt(n) << 64n)],
  ])('fail their call: %s', async (_, make) => {
    const { methods } = await start();
    const keys = make();
    for (const slow of [new Set(keys), new Map(keys.map((key) => [key, 0]))]) {
      await expect(methods.size(slow)).rejects.toMatchObject(failed('INVALID_INPUT', 'collide'));
    }
    expect(await methods.size(new Set([...keys.slice(1), 'another']))).toBe(257);
  });

  test('are not seen in ordinary keys, however slow the machine', async () => {
    const { methods } = await start();
    let time = performance.now();
    jest.spyOn(performance, 'now').mockImplementation(() => (time += 1));
    const kinds = [
      Number,
      String,
      BigInt,
      (n) => n / 7,
      (n) => n * 2 ** 32,
      (n) => BigInt(n) << 22n,
    ];
    for (const keyOf of kinds) {
      expect(await methods.size(new Set(count(5000).map((n) => keyOf(n))))).toBe(5000);
    }
  });
});

test('the limits count what is in a Map, a Set or a BigInt', async () => {
  const gate = deferred();
  const { methods } = await serveRich(
    { methods: { echo, hold: { handler: () => gate.promise } } },
    { limits: { depth: 2, pendingBytes: 2000 } },
  );
  const limitOf = (call) => call.catch((error) => error.details.limit);
  const fits = new Map([[1, new Set([DAY])]]);
  expect(await methods.echo(fits)).toEqual(fits);
  expect(await limitOf(methods.echo(new Map([[fits, 1]])))).toBe('depth');
  expect(await limitOf(methods.echo(new Set([fits])))).toBe('depth');

  const held = methods.hold();
  const text = 'x'.repeat(1000);
  for (const large of [new Set([text]), new Map([[1, text]]), Array(2).fill(10n ** 4000n)]) {
    expect(await limitOf(methods.echo(large))).toBe('pendingBytes');
  }
  expect(await methods.echo(fits)).toEqual(fits);
  gate.resolve();
  await held;
});

describe('without richValues', () => {
  test('a BigInt fails its call, and no method runs', async () => {
    const handler = jest.fn();
    const { socket } = await serve({ methods: { run: { handler } } });
    await expect(createClient(socket).methods.run({ id: 1n })).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringMatching(/BigInt.*richValues/),
    });
    expect(handler).not.toHaveBeenCalled();
  });

  test('all else is what JSON makes of it, and the contents of a Map stay at home', async () => {
    const answered = deferred();
    const { socket } = await serve({
      methods: { echo, ask: (callback) => void callback(new Set([1]), answered.resolve) },
    });
    const sent = collect(socket.io.engine, 'packetCreate');
    const { methods } = createClient(socket);
    const cycle = new Map<unknown, unknown>();
    const local = Object.assign(new Date(0), { toJSON: () => 'local' });
    const zoned = Object.assign(new Date(0), { toISOString: () => 'zoned' });
    const values = [DAY, new Map([['secret', 1n]]), cycle.set(1, cycle), local, zoned];
    const results = await Promise.all(values.map((value) => methods.echo(value)));
    expect(results).toEqual([DAY.toISOString(), {}, {}, 'local', 'zoned']);
    await methods.ask((set, answer) => answer([set, new Set([2])]));
    expect(await answered.promise).toEqual([{}, {}]);
    expect(JSON.stringify(sent)).toMatch('local');
    expect(JSON.stringify(sent)).not.toMatch('secret');
  });
});

test('the client asks once on each connection, and only when a call depends on it', async () => {
  const { setup, connect } = await startDriver();
  const handle = setup('/a', { extends: [richValues], methods: { echo } });
  const socket = await connect('/a');
  const questions: unknown[] = [];
  const onPacket = ({ data }) => /"z":1/.test(data) && questions.push(data);
  socket.io.engine.on('packetCreate', onPacket);
  socket.io.on('open', () => socket.io.engine.on('packetCreate', onPacket));
  const { methods } = createClient(socket);
  expect([await methods.echo(DAY), questions.length]).toEqual([DAY, 0]);
  await Promise.all([methods.echo(1n), methods.echo(2n)]);
  expect([await methods.echo(3n), questions.length]).toEqual([3n, 1]);

  socket.disconnect();
  await handle.remove();
  setup('/a', { methods: { echo } });
  const call = methods.echo(4n);
  socket.connect();
  expect([await codeOf(call), questions.length]).toEqual(['INVALID_INPUT', 2]);
});

describe('a BigInt with a toJSON', () => {
  function give(toJSON) {
    Object.assign(BigInt.prototype, { toJSON });
    afterTest(() => Reflect.deleteProperty(BigInt.prototype, 'toJSON'));
  }

  test('that writes its digits leaves at once, in order with plain emits', async () => {
    give(BigInt.prototype.toString);
    const { client, socket, rest } = await scripted();
    client.methods.run(7n).catch(() => {});
    socket.emit('plain', 1);
    expect(await rest()).toMatchObject([{ e: 'run', a: ['7'] }, { plain: 1 }]);
  });

  test.each([
    [String, '7'],
    [Number, 7],
  ])('%p obeys it only without richValues', async (convert, converted) => {
    give(function (this: bigint) {
      return convert(this);
    });
    const { socket } = await serve({ methods: { echo } });
    expect(await createClient(socket).methods.echo(7n)).toBe(converted);
    expect(await (await serveRich({ methods: { echo } })).methods.echo(7n)).toBe(7n);
  });
});

test('calls that wait for the answer keep their order over a lost connection', async () => {
  const { client, read, write, cut } = await scripted();
  const calls = [client.methods.first(new Set([1])), client.methods.second()];
  const lost = await read();
  await cut();
  const question = await read();
  expect([lost.z, question.z]).toEqual([1, 1]);
  await write({ r: question.i, z: 1 });
  const requests = [await read(), await read()];
  expect(requests).toMatchObject([{ e: 'first', a: [[1]] }, { e: 'second' }]);
  await write(...requests.map(({ i }) => ({ r: i })));
  await Promise.all(calls);
});

test('a silent server fails a BigInt, but a Map waits for the answer', async () => {
  const { client, read, write } = await scripted();
  const skip = skippableTimers();
  const calls = [client.methods.run(1n), client.methods.run(new Set([1]))];
  const question = await read();
  skip(5000);
  await expect(calls[0]).rejects.toMatchObject(failed('INVALID_INPUT', 'has not said'));
  await write({ r: question.i, z: 1 });
  const { i: r, ...request } = await read();
  expect(request).toEqual({ e: 'run', a: [[1]], y: ['Array', 1, ['Set']] });
  await write({ r });
  await calls[1];
});

test('it holds through mixins, and set-ups of one namespace must agree', async () => {
  const { setup, connect } = await startDriver();
  setup('/a', { ...defineController({ extends: [richValues] }), methods: { echo } });
  setup('/a', { connected() {}, methods: { _own() {} } });
  expect(() => setup('/a', { methods: { other() {} } })).toThrow('richValues');
  setup('/a', { methods: { other: () => 1n } }, (richValues as any)());
  const { methods } = createClient(await connect('/a'));
  expect([await methods.echo(DAY), await methods.other()]).toEqual([DAY, 1n]);
});
