import fc from 'fast-check';
import { IdTable } from '../../../lib/server/receipt-store/id-table';

test('it holds what a Map would, before and after it has its slots', () => {
  // Few ids that share few slots, of both signs and beyond 32 bits.
  const ids = [0, 256, -256, 2 ** 40, -(2 ** 40)].flatMap((base) => [base, base + 1, base - 1]);
  const step = fc.tuple(fc.constantFrom(...ids), fc.boolean());
  const property = fc.property(fc.array(step, { minLength: 1200, maxLength: 1500 }), (steps) => {
    const [table, map] = [new IdTable<number>(), new Map<number, number>()];
    let madeSlots = 0;
    for (const [value, [id, deletes]] of steps.entries()) {
      if (!map.has(id)) madeSlots += Number(table.add(id, value));
      else if (deletes) table.delete(id);
      else table.replace(id, value);
      if (!deletes || !map.delete(id)) map.set(id, value);
      if (table.size !== map.size || ids.some((it) => table.get(it) !== map.get(it))) return false;
    }
    return madeSlots === 1;
  });
  fc.assert(property, { seed: 13, numRuns: 10 });
});
