import { ControllerError, currentCall } from 'socket.io-driver';
import { liveStore } from 'socket.io-driver/client';
import { live, wake } from 'socket.io-driver/realtime';
import { clientOf, recorder } from '../../realtime/support';
import { deferred, next, roundTrip } from '../../support/loopback';
import { following, start } from './support';

/** A live `value` over `db`. `set` writes once `before` has passed, and answers once `after` has. */
async function startBoard(value: unknown, driverOptions = {}, clientOptions = {}) {
  const db: any = { value };
  const scope = jest.fn((_socket, name = 'all') => name);
  const read = async () => {
    const found = structuredClone(db.value);
    await db.reading?.();
    return found;
  };
  const methods = {
    value: live({ scope, read }),
    async set(this: any, next) {
      await db.before?.(next);
      db.value = next;
      if (!db.isSilent) await wake(this.nsp, 'value');
      await db.after?.(next);
      return 'saved';
    },
  };
  const server = await start({ methods }, clientOptions, { receipts: true, ...driverOptions });
  const store = liveStore(server.client, 'value');
  const page = following(store);
  await page.is('live');
  const write = (next) => ((db.value = next), wake(server.handle.namespace, 'value'));
  const set = (next) =>
    store.mutate(
      () => next,
      () => server.client.methods.set(next),
    );
  /** Each value that the page has shown, in turn. */
  const shown = () =>
    page.states.map(({ data }) => data).filter((it, at, all) => at && it !== all[at - 1]);
  return { ...server, db, scope, store, page, write, set, shown };
}

const refusal = () => new ControllerError('NO', 'Refused');

describe('the value', () => {
  test('has the write when a call that awaited wake resolves', async () => {
    const { client, db, store, write } = await startBoard(0);
    db.reading = () => new Promise((resolve) => setTimeout(resolve, 5));
    for (let n = 1; n <= 10; n++) {
      // A read that began before the write is under way.
      if (n % 2) void write(-n);
      expect(await client.methods.set(n).then(() => store.get().data)).toBe(n);
    }
  });

  test('keeps the parts that did not change, across a reconnect too', async () => {
    const row = (id, text = 'some text that is worth a patch') => ({ id, text, tags: [id] });
    const { db, drop, page, store, write } = await startBoard([row(1), row(2), row(3)]);
    const before = store.get().data;
    await write([row(3), row(1), row(2, 'new')]);
    const { data } = await page.until((state) => state.data !== before);
    expect(before).toEqual([row(1), row(2), row(3)]);
    expect([data[0] === before[2], data[1] === before[0]]).toEqual([true, true]);
    expect(data[2].tags).toBe(before[1].tags);

    drop();
    await page.is('stale');
    expect((await page.is('live')).data).toBe(data);
    db.value = [row(1), row(4)];
    drop();
    const later = await page.until((state) => state.data.length === 2);
    expect(later.data[0]).toBe(before[0]);
    expect(store.get()).toBe(later);
  });

  test('equal stores of a socket share a subscription, which outlives the first client', async () => {
    const { client, page, scope, socket, write } = await startBoard(1);
    const second = liveStore(clientOf(socket), 'value');
    expect(second.get()).toBe(page.states.at(-1));
    const other = following(second);
    await following(liveStore(client, 'value', 'another scope')).is('live');
    expect(scope).toHaveBeenCalledTimes(2);

    client.dispose();
    await write(2);
    await other.until(({ data }) => data === 2);
    expect(page.states.at(-1)).toMatchObject({ data: 1, error: { code: 'DISCONNECTED' } });
    expect(following(liveStore(client, 'value')).states).toMatchObject([{ status: 'error' }]);
  });

  test('the subscription ends after the last subscriber, and the next starts from stale data', async () => {
    const { db, page, socket, store, write } = await startBoard({ same: [1], n: 1 });
    const { data } = store.get();
    page.stop();
    await roundTrip(socket);
    await roundTrip(socket);
    db.reading = jest.fn();
    await write({ same: [1], n: 2 });
    expect(db.reading).not.toHaveBeenCalled();
    expect(store.get()).toEqual({ data, status: 'stale' });
    const again = following(store);
    expect((await again.is('live')).data.same).toBe(data.same);
    expect(again.states.map(({ status }) => status)).toEqual(['stale', 'live']);
  });

  test('arguments that are changed in place later do not change the subscription', async () => {
    const { client, drop, scope } = await startBoard(1);
    const filter = { lane: 'todo' };
    const store = liveStore(client, 'value', filter);
    filter.lane = 'done';
    const page = following(store);
    await page.is('live');
    drop();
    await page.is('stale');
    await page.is('live');
    const given = scope.mock.calls.flatMap(([, argument]) => argument ?? []);
    expect(given).toEqual([{ lane: 'todo' }, { lane: 'todo' }]);
  });
});

describe('the status', () => {
  test('is stale while disconnected and while reads fail, and error once it has ended', async () => {
    const { db, drop, page, write } = await startBoard(1);
    drop();
    await page.is('stale');
    await page.is('live');
    db.reading = () => Promise.reject(new Error('The database is down'));
    void write(1);
    await page.is('stale');
    db.reading = undefined;
    await page.is('live');
    db.reading = () => Promise.reject(refusal());
    void write(2);
    expect((await page.is('error')).error).toMatchObject({ code: 'NO' });
    expect(page.states.map(({ status, data }) => `${status} ${data}`)).toEqual([
      ...['loading undefined', 'live 1', 'stale 1', 'live 1', 'stale 1', 'live 1', 'error 1'],
    ]);
  });

  test('a value of undefined is live, and a new store tries a failed value again', async () => {
    const { client, db, page, write } = await startBoard(undefined);
    db.reading = () => Promise.reject(refusal());
    void write(1);
    await page.is('error');
    db.reading = undefined;
    expect(await following(liveStore(client, 'value')).is('live')).toMatchObject({ data: 1 });
    expect(page.states.at(-1).status).toBe('error');
  });

  test('socket.disconnect() ends it, until socket.connect()', async () => {
    const { db, page, socket } = await startBoard(1);
    const closed = next(socket.io.engine, 'close');
    socket.disconnect();
    expect(await page.is('error')).toMatchObject({ data: 1, error: { code: 'DISCONNECTED' } });
    await closed;
    db.value = 2;
    socket.connect();
    expect(await page.is('live')).toEqual({ data: 2, status: 'live' });
  });

  test('revoked access ends it with UNAUTHORIZED, and a later store too', async () => {
    const { client, page, serverSocket } = await startBoard(1);
    serverSocket().emit('auth:revoked');
    serverSocket().disconnect();
    expect(await page.is('error')).toMatchObject({ data: 1, error: { code: 'UNAUTHORIZED' } });
    expect(client.status).toBe('refused');
    expect(following(liveStore(client, 'value', 'other')).states).toMatchObject([
      { status: 'error', error: { code: 'UNAUTHORIZED' } },
    ]);
  });

  test("a guard that refuses the reconnect ends it with the guard's error", async () => {
    const { drop, gate, page } = await startBoard(1);
    gate.promise = Promise.reject(refusal());
    gate.promise.catch(() => {});
    drop();
    expect((await page.is('error')).error).toMatchObject({ code: 'NO' });
  });

  test('a request that callsPerSecond refuses after a reconnect is made again', async () => {
    const { client, db, drop, socket, store } = await startBoard(1, {
      limits: { callsPerSecond: 4 },
    });
    const pages = ['a', 'b', 'c', 'd', 'e'].map((it) => following(liveStore(client, 'value', it)));
    await Promise.all(pages.map(({ is }) => is('live')));
    db.value = 2;
    drop();
    await next(socket, 'disconnect');
    for (const page of [...pages, following(store)]) {
      await page.until(({ data }) => data === 2);
      expect(page.states.map(({ status }) => status)).not.toContain('error');
    }
  });

  test('a read that refuses for the moment is asked again ever later', async () => {
    const times: number[] = [];
    const read = () => {
      if (times.push(performance.now()) === 5) return 1;
      throw new ControllerError('LIMIT_EXCEEDED', 'Busy', { limit: 'rateLimit', retryAfter: 0 });
    };
    const { client } = await start({ methods: { value: live({ read }) } });
    await following(liveStore(client, 'value')).is('live');
    expect(times[4] - times[3]).toBeGreaterThan(190);
  });

  test.each([
    ['plain', 'INVALID_INPUT', /"plain" is no live value/],
    ['items', 'INVALID_INPUT', /"items" is no live value/],
    ['missing', 'NOT_FOUND', /./],
  ])('the method %s fails with %s', async (name, code, message) => {
    const closed = deferred();
    async function* items() {
      currentCall().signal.addEventListener('abort', closed.resolve);
      yield { key: 'id', value: 1 };
      await closed.promise;
    }
    const { client } = await start({ methods: { plain: () => 1, items } });
    const { data, error } = await following(liveStore(client, name)).is('error');
    expect([data, error.code, error.message]).toEqual([
      undefined,
      code,
      expect.stringMatching(message),
    ]);
    if (name === 'items') await closed.promise;
  });
});

describe('mutate', () => {
  test('shows at once in every equal store, on top of new values, and settles as the call', async () => {
    const { client, db, page, socket, store, write } = await startBoard([{ id: 1 }]);
    const other = following(liveStore(clientOf(socket), 'value'));
    const add = (rows) => (rows.some(({ id }) => id === 9) ? rows : [...rows, { id: 9 }]);
    const held = deferred();
    db.before = () => held.promise;
    const saved = store.mutate(add, () => client.methods.set([{ id: 2 }, { id: 9 }]));
    const added = store.get().data[1];
    expect(other.states.at(-1).data).toEqual([{ id: 1 }, { id: 9 }]);
    await write([{ id: 2 }]);
    const { data } = await page.until((state) => state.data[0].id === 2);
    expect(data[1]).toBe(added);
    held.resolve();
    expect(await saved).toBe('saved');
    expect(store.get().data).toBe(data);
    await write([{ id: 9 }]);
    expect((await page.until((state) => state.data.length === 1)).data[0]).toBe(added);
  });

  test('twenty that overlap, one refused and one retried through a reconnect, never step back', async () => {
    const db = { last: 0, done: [] as number[] };
    const gates = Array.from({ length: 21 }, () => deferred());
    const started = recorder();
    const methods = {
      value: live({ read: () => db }),
      async add(this: any, n) {
        started.push(n);
        await gates[n].promise;
        if (n === 7) throw refusal();
        db.last = n;
        db.done.push(n);
        if (n === 12) this.conn.close();
        await wake(this.nsp, 'value');
      },
    };
    const { client } = await start({ methods }, { retry: true }, { receipts: true });
    const store = liveStore(client, 'value');
    const page = following(store);
    await page.is('live');
    const all = Array.from({ length: 20 }, (_, index) => index + 1);
    const outcomes: Promise<unknown>[] = [];
    for (const n of all) {
      const change = ({ done }) => ({ last: n, done: done.includes(n) ? done : [...done, n] });
      outcomes.push(store.mutate(change, () => client.methods.add(n)).catch(({ code }) => code));
      await started.until((seen) => seen.includes(n));
      if (n > 3) gates[n - 3].resolve();
    }
    for (const gate of gates) gate.resolve();
    expect(await Promise.all(outcomes)).toEqual(all.map((n) => (n === 7 ? 'NO' : undefined)));

    const shown = page.states.slice(1).map(({ data }) => data);
    shown.slice(1).forEach((data, index) => {
      const before = shown[index];
      expect(data.last).toBeGreaterThanOrEqual(before.last);
      expect(data.done).toEqual(expect.arrayContaining(before.done.filter((n) => n !== 7)));
    });
    expect(page.states.map(({ status }) => status)).toContain('stale');
    expect(db.done).toEqual(all.filter((n) => n !== 7));
    expect(store.get().data).toEqual(db);
    // No change is left on top.
    Object.assign(db, { last: 0, done: [] });
    await client.methods.add(0);
    await page.until(({ data }) => data.last === 0 && data.done.length === 1);
  });

  test('an earlier change whose answer is late does not show over a later write', async () => {
    const { db, set, shown, write, page } = await startBoard(0);
    const [late, written] = [deferred(), deferred()];
    db.after = (n) => n === 1 && (written.resolve(), late.promise);
    const first = set(1);
    await written.promise;
    await set(2);
    late.resolve();
    await first;
    await write(3);
    await page.until(({ data }) => data === 3);
    expect(shown()).toEqual([0, 1, 2, 3]);
  });

  test("the server's own version replaces a change, whatever else is pending", async () => {
    const { client, store } = await startBoard({ a: 0, b: 0 });
    const never = () => new Promise(() => {});
    void store.mutate((it) => ({ ...it, a: 1 }), never);
    await store.mutate(
      (it) => ({ ...it, b: 'saving' }),
      () => client.methods.set({ a: 0, b: 'saved' }),
    );
    expect(store.get().data).toEqual({ a: 1, b: 'saved' });
  });

  test.each([
    ['ran', [0, 1]],
    ['did not run', [0, 1, 0]],
  ])('a call that is cut off, and %s, shows until a fresh value has come', async (fate, values) => {
    const { db, drop, gate, page, set, shown, store } = await startBoard(0);
    const reconnect = deferred();
    gate.promise = reconnect.promise;
    db.isSilent = true;
    db[fate === 'ran' ? 'after' : 'before'] = () => (drop(), new Promise(() => {}));
    await expect(set(1)).rejects.toMatchObject({ code: 'DISCONNECTED' });
    expect(store.get()).toEqual({ data: 1, status: 'stale' });
    reconnect.resolve();
    await page.is('live');
    expect(shown()).toEqual(values);
  });

  test.each([
    ['', 3],
    [', also if the first request for it fails', 4],
  ])(
    'a retried call with no wake-up lets go only after a read of its own%s',
    async (fails, requests) => {
      const board = await startBoard(0, { limits: { streams: 1 } }, { retry: true });
      const { db, drop, page, scope, set, shown, write } = board;
      db.isSilent = true;
      // It writes after the new connection has had its first value, as on a node that was left.
      db.before = async () => {
        drop();
        await page.is('stale');
        await page.is('live');
        if (fails) scope.mockImplementationOnce(() => Promise.reject(refusal()));
      };
      expect(await set(1)).toBe('saved');
      await new Promise((resolve) => (db.reading = () => db.value === 1 && resolve(0)));
      await write(2);
      await page.until(({ data }) => data === 2);
      expect(shown()).toEqual([0, 1, 2]);
      expect(scope).toHaveBeenCalledTimes(requests);
      if (!fails) expect(page.states.filter(({ status }) => status === 'stale')).toHaveLength(1);
    },
  );

  test.each([
    ['succeeds', [1], 1],
    ['is refused', [1, 0], 0],
  ])('a change outlasts a time with no subscriber, and its call %s', async (_, values, last) => {
    const { db, page, set, socket, store } = await startBoard(0);
    const held = deferred();
    db.before = () => held.promise.then(() => last || Promise.reject(refusal()));
    const saved = set(1).catch(() => {});
    page.stop();
    await roundTrip(socket);
    const again = following(store);
    await again.is('live');
    held.resolve();
    await saved;
    await again.until(({ data }) => data === last);
    expect([...new Set(again.states.map(({ data }) => data))]).toEqual(values);
  });

  test('a success while reads fail stays until they work again', async () => {
    const { db, page, set, shown, store } = await startBoard(0);
    db.reading = () => Promise.reject(new Error('The database is down'));
    await set(1);
    expect(store.get()).toEqual({ data: 1, status: 'stale' });
    db.reading = undefined;
    db.value = 2;
    await page.is('live');
    expect(shown()).toEqual([0, 1, 2]);
  });

  test('before the first value, the change waits for one; with no subscriber, it only calls', async () => {
    const { client } = await startBoard(1);
    const store = liveStore(client, 'value', 'another scope');
    const change = jest.fn((n) => n + 10);
    expect(await store.mutate(change, () => 'called')).toBe('called');
    const page = following(store);
    void store.mutate(change, () => new Promise(() => {}));
    expect(change).not.toHaveBeenCalled();
    expect((await page.is('live')).data).toBe(11);
  });

  test.each<[RegExp, () => unknown]>([
    [/Cannot read/, () => (undefined as any).field],
    [/must return the new value/, () => {}],
    [/must not be async/, async () => 5],
  ])('a change that fails is reported once, and the call goes on: %s', async (message, change) => {
    const { client, store } = await startBoard(0);
    expect(await store.mutate(change, () => client.methods.set(1))).toBe('saved');
    expect(store.get().data).toBe(1);
    expect(client.errors.seen).toMatchObject([{ message: expect.stringMatching(message) }]);
  });

  test('a call that throws is undone, and a promise in place of a call is named', async () => {
    const { shown, store } = await startBoard(0);
    const call = () => {
      throw refusal();
    };
    await expect(store.mutate(() => 1, call)).rejects.toMatchObject({ code: 'NO' });
    await expect(store.mutate(() => 2, Promise.resolve() as any)).rejects.toThrow(/two functions/);
    expect(shown()).toEqual([0, 1, 0]);
  });
});
