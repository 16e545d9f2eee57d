import fc from 'fast-check';
import { getEventListeners } from 'node:events';
import { deferred, next } from '../support/loopback';
import { drain, failed, scripted, skippableTimers } from './scripted-server';

const DONE = { done: true, value: undefined };
/** No other timer has this delay, and it is shorter than the heartbeat. */
const TIMEOUT = 33_333;

test('the request leaves when iteration starts, and the items come before the end', async () => {
  const { client, read, rest, write } = await scripted();
  const stream = client.streams.words('a', 1);
  expect(await rest()).toEqual([]);
  const items = drain(stream);
  const { i: r, ...request } = await read();
  expect(request).toEqual({ e: 'words', a: ['a', 1], w: 256 });
  await write({ r, s: [] }, { r, s: [1, null] }, { r, s: [0] }, { r });
  expect(await items).toEqual([1, null, 0]);
  expect(await stream.next()).toEqual(DONE);
  expect(await rest()).toEqual([]);
});

test('a failure comes once, after the items before it', async () => {
  const { client, read, write } = await scripted();
  const stream = client.streams.words();
  const items = drain(stream);
  const { i: r } = await read();
  await write({ r, s: [] }, { r, s: [1, 2] }, { r, x: { code: 'NO', message: 'No' } });
  expect(await items).toEqual([1, 2, failed('NO')]);
  expect(await stream.next()).toEqual(DONE);
});

test.each([[{ v: {} }], [{}]])('an answer as for a call fails clearly: %j', async (answer) => {
  const { client, read, write } = await scripted();
  const items = drain(client.streams.words());
  await write({ r: (await read()).i, ...answer });
  expect(await items).toEqual([failed('INVALID_INPUT', '"words" is no stream')]);
});

test('an argument that cannot be sent fails the stream', async () => {
  const { client } = await scripted();
  expect(await drain(client.streams.words(1n))).toEqual([failed('INVALID_INPUT', 'BigInt')]);
});

test('credit follows the loop, and not the arrival', async () => {
  const { client, read, rest, write } = await scripted();
  const stream = client.with({ window: 4 }).streams.words();
  const first = stream.next();
  const { i: r } = await read();
  await write({ r, s: [] }, { r, s: [1, 2, 3, 4] });
  await first;
  await stream.next();
  expect(await rest()).toEqual([]);
  await stream.next();
  expect(await rest()).toEqual([{ n: r, w: 2 }]);
});

test('calls of next() that overlap get the items in order', async () => {
  const { client, read, write } = await scripted();
  const stream = client.with({ window: 1 }).streams.words();
  const results = Promise.all([stream.next(), stream.next(), stream.next()]);
  const { i: r } = await read();
  await write({ r, s: [] }, { r, s: ['a'] });
  expect(await read()).toEqual({ n: r, w: 1 });
  await write({ r, s: ['b'] }, { r });
  expect((await results).map((it) => it.value)).toEqual(['a', 'b', undefined]);
});

describe('ending', () => {
  test('return() cancels at once, during a pending next(), and late frames are ignored', async () => {
    const { client, read, write, onError } = await scripted();
    const stream = client.streams.words();
    const pending = stream.next();
    const { i: r } = await read();
    await stream.return();
    expect([await pending, await read()]).toEqual([DONE, { q: r }]);
    await write({ r, s: [1] }, { r, x: { code: 'DISCONNECTED', message: 'Gave up' } });
    expect(await stream.next()).toEqual(DONE);
    expect(onError).not.toHaveBeenCalled();
  });

  test('a stream that is left or aborted before its start sends nothing', async () => {
    const { client, rest } = await scripted();
    const left = client.streams.words();
    await left.return();
    expect(await left.next()).toEqual(DONE);
    const aborted = client.with({ signal: AbortSignal.abort('no') }).streams.words();
    expect(await drain(aborted)).toEqual([{ thrown: 'no' }]);
    expect(await rest()).toEqual([]);
  });

  test.each([false, true])('an abort drops unread items (the server is done: %s)', async (done) => {
    const { client, read, rest, write } = await scripted();
    const stop = new AbortController();
    const stream = client.with({ signal: stop.signal }).streams.words();
    const first = stream.next();
    const { i: r } = await read();
    await write({ r, s: [] }, { r, s: [1, 2] }, ...(done ? [{ r }] : []));
    await first;
    stop.abort('enough');
    expect(await rest()).toEqual(done ? [] : [{ q: r }]);
    expect(await drain(stream)).toEqual([{ thrown: 'enough' }]);
    expect(await stream.next()).toEqual(DONE);
    expect(getEventListeners(stop.signal, 'abort')).toEqual([]);
  });

  test('the time limit covers the opening only, and callbacks last as long as the stream', async () => {
    const { client, read, write } = await scripted();
    const skip = skippableTimers();
    const callback = jest.fn();
    const { streams } = client.with({ timeout: TIMEOUT });
    const quiet = drain(streams.quiet(callback));
    const { i: r } = await read();
    await write({ r, s: [] });
    const unopened = drain(streams.unopened());
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + TIMEOUT + 1);
    skip(TIMEOUT);
    expect(await unopened).toEqual([failed('TIMEOUT')]);
    await write({ i: 1, r, f: 0 }, { r, s: [1] }, { r }, { i: 2, r, f: 0 });
    expect(await quiet).toEqual([1]);
    expect(callback).toHaveBeenCalledTimes(1);
  });
});

describe('across a reconnect', () => {
  async function opened(options = {}, managerOptions = {}, k: unknown[] = [null, 'b']) {
    const server = await scripted({}, managerOptions);
    const items = drain(server.client.with(options).streams.words('x'));
    const { i: r } = await server.read();
    await server.write({ r, s: [], k: k[0] }, { r, s: ['a', 'b'], k: k[1] });
    return { ...server, items, r };
  }

  test('a stream without cursors ends with DISCONNECTED', async () => {
    const { cut, items } = await opened({}, {}, []);
    await cut();
    expect(await items).toEqual(['a', 'b', failed('DISCONNECTED')]);
  });

  test.each(['b', 0, ''])('one with cursors is opened again after %j', async (k) => {
    const { cut, items, read, write } = await opened({}, {}, [null, k]);
    for (let round = 0; round < 2; round++) {
      await cut();
      const { i: r, ...request } = await read();
      expect(request).toEqual({ e: 'words', a: ['x'], w: 256, k });
      await write({ r, s: [], k: null }, ...(round ? [{ r, s: ['c'], k: 'c' }, { r }] : []));
    }
    expect(await items).toEqual(['a', 'b', 'c']);
  });

  test.each([
    [undefined, null],
    [7, 7],
  ])('one that was cut before it opened, with the cursor %s, asks again', async (cursor, k) => {
    const { client, cut, read, write } = await scripted();
    const items = drain(client.with({ cursor }).streams.words());
    expect((await read()).k).toBe(cursor);
    await cut();
    const request = await read();
    expect(request.k).toBe(k);
    await write({ r: request.i, x: { code: 'DISCONNECTED', message: 'Not resumable' } });
    expect(await items).toEqual([failed('DISCONNECTED', 'Not resumable')]);
  });

  test('unread items can be read while the next connection is opening', async () => {
    const { client, socket, cut, read, write } = await scripted();
    const stream = client.with({ window: 4 }).streams.words();
    const first = stream.next();
    const { i: r } = await read();
    await write({ r, s: [], k: null }, { r, s: [1, 2, 3, 4], k: 4 });
    await Promise.all([first, cut(), next(socket.io, 'reconnect_attempt')]);
    expect([(await stream.next()).value, (await stream.next()).value]).toEqual([2, 3]);
    expect(await read()).toMatchObject({ w: 3, k: 4 });
  });

  test('the wait for a connection has no time limit, and the new opening has', async () => {
    const skip = skippableTimers();
    const { io, cut, items, read } = await opened({ timeout: TIMEOUT });
    const attempt = deferred();
    io.use((_socket, admit) => attempt.resolve(admit));
    await cut();
    const admit = await attempt.promise;
    skip(TIMEOUT);
    admit();
    expect(await read()).toMatchObject({ k: 'b' });
    skip(TIMEOUT);
    expect(await items).toEqual(['a', 'b', failed('TIMEOUT')]);
  });

  test('a failure ends it at once, even with the code DISCONNECTED', async () => {
    const { items, write, r } = await opened({ timeout: Infinity });
    await write({ r, x: { code: 'DISCONNECTED', message: 'Gone' } });
    expect(await items).toEqual(['a', 'b', failed('DISCONNECTED', 'Gone')]);
  });

  describe('when a limit refuses it', () => {
    const refusal = (limit: string) => ({
      code: 'LIMIT_EXCEEDED',
      message: limit,
      details: { limit, retryAfter: TIMEOUT },
    });

    async function refused(limit = 'callsPerSecond') {
      const skip = skippableTimers();
      const server = await opened({ timeout: Infinity });
      await server.cut();
      await server.read();
      await server.write({ r: server.r, x: refusal(limit) });
      return { ...server, wait: () => skip(TIMEOUT, TIMEOUT * 1.6) };
    }

    test.each([false, true])('it asks again, once (cut meanwhile: %s)', async (isCut) => {
      const { socket, cut, rest, write, wait, items, r } = await refused();
      if (isCut) await Promise.all([next(socket, 'connect'), cut()]);
      expect(await rest()).toEqual([]);
      wait();
      expect(await rest()).toMatchObject([{ i: r, e: 'words', k: 'b' }]);
      await write({ r, s: [], k: null }, { r, s: ['c'], k: 'c' }, { r });
      expect(await items).toEqual(['a', 'b', 'c']);
    });

    test('it does not ask as the next user', async () => {
      const { socket, rest, wait, items } = await refused();
      await next(socket.disconnect().connect(), 'connect');
      wait();
      expect([await items, await rest()]).toEqual([['a', 'b', failed('DISCONNECTED')], []]);
    });

    test('it ends if that limit does not pass', async () => {
      const { items } = await refused('depth');
      expect(await items).toEqual(['a', 'b', failed('LIMIT_EXCEEDED')]);
    });

    test('it ends if it was open', async () => {
      const { items, write, r } = await opened();
      await write({ r, x: refusal('rateLimit') });
      expect(await items).toEqual(['a', 'b', failed('LIMIT_EXCEEDED')]);
    });
  });

  test('a kick is survived if a listener connects again at once', async () => {
    const { socket, peer, read } = await opened();
    socket.once('disconnect', () => socket.connect());
    peer().disconnect();
    expect(await read()).toMatchObject({ e: 'words', k: 'b' });
  });

  test.each<[string, object, (server: any) => unknown]>([
    ['is kicked', {}, ({ peer }) => peer().disconnect()],
    ['does not reconnect', { reconnection: false }, ({ cut }) => cut()],
    ['runs out of attempts', { reconnectionAttempts: 1 }, ({ io }) => io.close()],
    ['is refused', {}, ({ io, cut }) => (io.use((_socket, go) => go(new Error('No'))), cut())],
    ['is closed and opened again', {}, ({ socket }) => socket.disconnect().connect()],
    ['is closed while away', {}, ({ socket, cut }) => cut().then(() => socket.close())],
  ])('it ends with DISCONNECTED when the socket %s', async (_name, managerOptions, end) => {
    const server = await opened({}, managerOptions);
    await end(server);
    expect(await server.items).toEqual(['a', 'b', failed('DISCONNECTED')]);
  });

  test('any mix of reading, sending and cuts gives each item once, within the window', async () => {
    const { client, socket, cut, rest, write } = await scripted();
    const steps = fc.array(fc.constantFrom('read', 'read', 'send', 'send', 'cut'), {
      maxLength: 14,
    });
    const run = async (window: number, plan: string[]) => {
      const stream = client.with({ window }).streams.count();
      let [r, credit, sent, taken, cuts] = [0, 0, 0, 0, 0];
      let pending = stream.next();
      const serve = async () => {
        for (const frame of await rest()) {
          if (frame.n) credit += frame.w;
          if (!frame.e) continue;
          expect(frame.k ?? 0).toBe(sent);
          [r, credit] = [frame.i, frame.w];
          await write({ r, s: [], k: null });
          await serve();
        }
      };
      for (const step of plan) {
        await serve();
        // A stream that is opened again asks for at least one item.
        expect(sent + credit - taken).toBeLessThanOrEqual(window + 1 + cuts);
        if (taken === sent) expect(credit).toBeGreaterThan(0);
        if (step === 'cut') {
          cuts++;
          await Promise.all([next(socket, 'connect'), cut()]);
        } else if (step === 'send' && credit) {
          const s = Array.from({ length: Math.ceil(credit / 2) }, () => ++sent);
          credit -= s.length;
          await write({ r, s, k: sent });
        } else if (step === 'read' && taken < sent) {
          expect((await pending).value).toBe(++taken);
          pending = stream.next();
        }
      }
      await stream.return();
      await rest();
    };
    await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: 6 }), steps, run), {
      seed: 12,
      numRuns: 30,
    });
  });
});

test.each<[string, unknown]>([
  ['window', 0],
  ['window', 1.5],
  ['window', Infinity],
  ['cursor', null],
  ['cursor', NaN],
  ['cursor', 'x'.repeat(1025)],
])('a wrong %s is named: %#', async (key, value) => {
  const { client } = await scripted();
  expect(() => client.with({ [key]: value })).toThrow(`"${key}" must be`);
});
