import fc from 'fast-check';
import { emptyWeight, snapshot } from '../../lib/protocol/snapshot';

function take(value) {
  const weight = emptyWeight();
  return { copy: snapshot(value, weight) as any, ...weight };
}
const nest = (depth) => (depth ? [nest(depth - 1)] : 0);

test('a later change stays out of the copy', () => {
  const value = { list: [{ n: 1 }] };
  const { copy } = take(value);
  value.list[0]!.n = 2;
  expect(copy).toEqual({ list: [{ n: 1 }] });
});

test('binary data is kept, counted and weighed as base64', () => {
  const parts = [Buffer.alloc(3000), new ArrayBuffer(3000), new Blob(['x'.repeat(3000)])];
  const { copy, attachments, bytes } = take({ parts });
  expect(copy.parts).toEqual(parts);
  expect(attachments).toBe(3);
  expect(bytes).toBeGreaterThan(12_000);
});

test('what cannot be encoded throws', () => {
  const circular: any = {};
  circular.self = circular;
  expect(() => take(circular)).toThrow('circular');
  expect(() => take([1n])).toThrow('BigInt');
});

test('what Socket.IO would misread beside an attachment is marked', () => {
  const values = [nest(50), nest(100), { _placeholder: true, num: 0 }];
  expect(values.map((value) => take(value).alone)).toEqual([false, true, true]);
});

test('a key named __proto__ stays a key', () => {
  const { copy } = take(JSON.parse('{"__proto__":{"admin":true}}'));
  expect([copy.admin, Object.keys(copy)]).toEqual([undefined, ['__proto__']]);
});

test('the copy encodes as the original does, within its weight', () => {
  const values = fc.anything({
    maxDepth: 3,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withSparseArray: true,
    withUnicodeString: true,
  });
  fc.assert(
    fc.property(values, (value) => {
      const { copy, bytes } = take([value]);
      const text = JSON.stringify([value]);
      expect(JSON.stringify(copy)).toBe(text);
      expect(Buffer.byteLength(text)).toBeLessThanOrEqual(bytes);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each([[{ nested: true }], [1n], ['text']])(
  'what Object.prototype has been given (%#) is neither copied nor weighed',
  (given) => {
    const clean = take({ a: { b: 1 } });
    const prototype: any = Object.prototype;
    let taken;
    try {
      prototype.given = given;
      taken = take({ a: { b: 1 } });
    } finally {
      delete prototype.given;
    }
    expect(taken).toEqual(clean);
  },
);
