import type { ReceiptStore } from 'socket.io-driver';
import { until } from '../../../soak/until';

export const answer = (value: unknown, bytes = 200) => ({ value, failure: undefined, bytes });

/** What every store must do. */
export function storeCases(create: (maxBytes?: number) => Promise<ReceiptStore>) {
  async function start(maxBytes?: number, lifetime = 60_000) {
    const store = await create(maxBytes);
    const ticket = await store.open(lifetime);
    const attempt = (id: number, client = 'c') => ({ ticket, client, id });
    const claim = (id: number, client?: string, done?: number[]) =>
      store.claim(attempt(id, client), done);
    /** Runs a call if it may, and tells whether it could. */
    async function run(id: number, outcome, client?: string, done?: number[]) {
      const first = attempt(id, client);
      const claimed = await store.claim(first, done);
      if (claimed === 'granted') await store.finish(first, outcome);
      return claimed;
    }
    return { store, attempt, claim, run };
  }

  test('grants a call once, and then gives its answer', async () => {
    const { store, attempt, claim } = await start();
    const first = attempt(-1);
    const claims = await Promise.all([store.claim(first, []), claim(-1), claim(-1, 'other')]);
    expect(claims).toEqual(['granted', 'running', 'granted']);
    await store.finish(first, answer([1, Buffer.of(2)]));
    expect(await claim(-1)).toMatchObject({ value: [1, Buffer.of(2)] });
  });

  test('grants it again only if it was released', async () => {
    const { store, attempt, claim, run } = await start();
    const first = attempt(1);
    await store.claim(first, []);
    await store.release(first);
    expect([await run(1, undefined), await claim(1)]).toEqual(['granted', 'lost']);
  });

  test('drops the receipts that are done, but not that of a running call', async () => {
    const { claim, run } = await start();
    await run(1, answer(1));
    await claim(2);
    await claim(3, 'c', [1, 2, 99]);
    expect([await claim(1), await claim(2)]).toEqual(['granted', 'running']);
  });

  test('grants nothing under a ticket that it never gave, or that has expired', async () => {
    const { store, claim } = await start(undefined, 200);
    expect(await store.claim({ ticket: 'other', client: 'c', id: 1 }, [])).toBe('outdated');
    await until('it has expired', async () => (await claim(1)) === 'outdated');
  });

  test('keeps only so many large answers, and the receipts of all', async () => {
    const { claim, run } = await start(100_000);
    const large = () => answer('x'.repeat(20_000), 20_000);
    await run(0, answer('small'), 'other');
    for (let id = 1; id <= 20; id++) expect(await run(id, large())).toBe('granted');
    const claims = await Promise.all(Array.from({ length: 20 }, (_, id) => claim(id + 1)));
    expect(claims.filter((it) => it === 'lost')).toHaveLength(18);
    expect(claims).not.toContain('granted');
    expect(await claim(0, 'other')).toMatchObject({ value: 'small' });
  });

  test('refuses a client that fills it, and no other', async () => {
    const { claim, run } = await start(100_000);
    let id = 0;
    while ((await run(++id, answer(id))) === 'granted' && id < 1000);
    expect([await claim(id), await claim(1, 'other')]).toEqual(['full', 'granted']);
    expect(await claim(1)).toMatchObject({ value: 1 });
    expect(await claim(id, 'c', [1, 2, 3, 4, 5, 6])).toBe('granted');
  });

  test('never fills for a client that says what is done', async () => {
    const { run } = await start(20_000);
    for (let id = 1; id <= 300; id++) {
      const outcome = [undefined, answer(id), answer('x'.repeat(2000), 2000)][id % 3];
      expect(await run(id, outcome, 'c', [id - 1])).toBe('granted');
    }
  });
}
