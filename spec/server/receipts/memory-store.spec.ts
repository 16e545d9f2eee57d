import fc from 'fast-check';
import { MemoryStore } from '../../../lib/server/receipt-store/memory-store';
import { answer, storeCases } from './store-cases';

storeCases(async (maxBytes) => new MemoryStore(maxBytes));

test('a flood from ever new clients makes it forget its oldest ticket, whole', () => {
  const store = new MemoryStore(100_000);
  const old = { ticket: store.open(60_000), client: 'c', id: 1 };
  store.claim(old, []);
  const ticket = store.open(60_000);
  for (let n = 0; store.claim(old, []) === 'running' && n < 1000; n++) {
    expect(store.claim({ ticket, client: `c${n}`, id: 1 }, [])).toBe('granted');
  }
  expect(store.claim(old, [])).toBe('outdated');
});

test('in any order of steps, it keeps to its size and grants no call twice', () => {
  const step = fc.record({
    kind: fc.constantFrom('claim', 'claim', 'claim', 'finish', 'finish', 'release', 'open'),
    pick: fc.nat(50),
    client: fc.constantFrom('a', 'b', 'c'),
    id: fc.nat(6),
    bytes: fc.constantFrom(150, 1000, 1500, 3000, 9000),
  });
  const property = fc.property(fc.array(step, { minLength: 50, maxLength: 200 }), (steps) => {
    const store = new MemoryStore(8000);
    const tickets = [store.open(1000)];
    const running: any[] = [];
    const granted = new Set<string>();
    for (const { kind, pick, client, id, bytes } of steps) {
      if (kind === 'open') tickets.push(store.open(1000));
      else if (kind === 'claim') {
        const attempt = { ticket: tickets.at(-1 - (pick % 2)) ?? tickets[0]!, client, id };
        if (store.claim(attempt, []) !== 'granted') continue;
        expect(granted).not.toContain(JSON.stringify(attempt));
        granted.add(JSON.stringify(attempt));
        running.push(attempt);
      } else if (running.length) {
        const [attempt] = running.splice(pick % running.length, 1);
        if (kind === 'finish') store.finish(attempt, answer(id, bytes));
        else {
          store.release(attempt);
          granted.delete(JSON.stringify(attempt));
        }
      }
      expect(store.bytes >= 0 && store.bytes <= 8000).toBe(true);
    }
  });
  fc.assert(property, { seed: 13, numRuns: 50 });
});
