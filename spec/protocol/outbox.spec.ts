import fc from 'fast-check';
import { Outbox } from '../../lib/protocol/outbox';

function setUp() {
  const due: (() => void)[] = [];
  const batches: { name: string; ids: number[] }[] = [];
  const lane = (name, then = () => {}) => ({
    maxBytes: 100,
    deliver(frames) {
      batches.push({ name, ids: frames.map(({ q }) => q) });
      then();
    },
  });
  return { outbox: new Outbox((flush) => due.push(flush)), due, batches, lane };
}

test('frames wait for one scheduled flush', () => {
  const { outbox, due, batches, lane } = setUp();
  const a = lane('a');
  outbox.push(a, { q: 1 });
  outbox.push(a, { q: 2 });
  expect([due.length, batches]).toEqual([1, []]);
  due[0]!();
  outbox.push(a, { q: 3 });
  expect([due.length, batches]).toEqual([2, [{ name: 'a', ids: [1, 2] }]]);
});

test('a frame can be withdrawn until it leaves, and no empty batch is sent', () => {
  const { outbox, batches, lane } = setUp();
  const frame = { q: 1 };
  outbox.push(lane('a'), frame);
  expect(outbox.withdraw(frame)).toBe(true);
  outbox.flush();
  expect(batches).toEqual([]);
  outbox.push(lane('a'), frame);
  outbox.flush();
  expect(outbox.withdraw(frame)).toBe(false);
});

test('a frame pushed during a delivery keeps its own lane', () => {
  const { outbox, batches, lane } = setUp();
  const noisy = lane('a', () => outbox.push(lane('b'), { q: 2 }));
  outbox.push(noisy, { q: 1 });
  outbox.push(lane('c'), { q: 3 });
  outbox.flush();
  expect(batches.map(({ name, ids }) => name + ids)).toEqual(['a1', 'b2', 'c3']);
});

test('each frame leaves once, in order, on its lane and within the limits', () => {
  const entry = fc.record({
    name: fc.constantFrom('a', 'a', 'a', 'b'),
    bytes: fc.oneof(fc.nat(20), fc.nat(120)),
    attachments: fc.nat(6),
    alone: fc.nat(9).map((n) => n === 0),
  });
  fc.assert(
    fc.property(fc.array(entry, { maxLength: 40, size: 'max' }), (entries) => {
      const { outbox, due, batches, lane } = setUp();
      const lanes = { a: lane('a'), b: lane('b') };
      entries.forEach((weight, q) => outbox.push(lanes[weight.name], { q }, weight));
      due.forEach((flush) => flush());
      expect(batches.flatMap(({ name, ids }) => ids.map((q) => name + q))).toEqual(
        entries.map(({ name }, q) => name + q),
      );
      for (const { ids } of batches.filter((batch) => batch.ids.length > 1)) {
        const total = (key) => ids.reduce((sum, q) => sum + Number(entries[q]![key]), 0);
        expect(total('bytes')).toBeLessThanOrEqual(100);
        expect(total('attachments')).toBeLessThanOrEqual(10);
        expect(total('alone')).toBe(0);
      }
    }),
    { seed: 1 },
  );
});
