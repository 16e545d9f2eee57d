import fc from 'fast-check';
import { createStreamsAdapter, redisReceipts } from 'socket.io-driver/redis';
import { emptyWeight, snapshot } from '../../lib/protocol/snapshot';
import { decodeAnswer, encodeAnswer } from '../../lib/redis/receipt-format';
import { answer } from '../server/receipts/store-cases';

// spec/system/redis-receipts.spec.ts has a real Redis.

const { hash } = require('./fixtures/receipts-v1.json');

test('answers are written as version 1 has them', () => {
  const stored = Object.values<string>(hash).filter((it) => it.startsWith('answer:'));
  expect(stored.map((it) => encodeAnswer(decodeAnswer(it)))).toEqual(stored);
  expect(stored).toHaveLength(4);
});

test('any value comes back as it was', () => {
  const values = [fc.string({ unit: 'binary' }), fc.integer(), fc.uint8Array().map(Buffer.from)];
  const key = fc.constantFrom('a', '0', 'binary', 'value', '__proto__');
  const property = fc.property(fc.anything({ values, key }), (original) => {
    const value = snapshot(original, emptyWeight());
    expect(decodeAnswer(encodeAnswer(answer(value))).value).toEqual(value);
  });
  fc.assert(property, { seed: 13 });
});

test('a damaged path reaches no prototype', () => {
  const damaged = 'answer:{"value":{},"binary":[[["value","__proto__","polluted"],"AQ=="]]}';
  expect(() => decodeAnswer(damaged)).toThrow('damaged');
});

const client: any = { eval() {}, duplicate() {} };

test.each([
  [() => redisReceipts('redis://host' as any), 'must be a client of node-redis or ioredis'],
  [() => redisReceipts(Promise.resolve(client) as any), 'is a promise: await it'],
  [() => redisReceipts(client, { ttl: 1 } as any), '"options.ttl" is not a known key'],
  [() => redisReceipts(client, { maxBytes: 0 }), '"options.maxBytes" must be'],
  [() => redisReceipts(client, { prefix: 1 as any }), '"options.prefix" must be'],
  [() => createStreamsAdapter(undefined as any), 'must be a client of node-redis or ioredis'],
  [() => createStreamsAdapter(client, {} as any), 'Options come third'],
  [
    () => createStreamsAdapter(client, undefined, { useShardedPubSub: true } as any),
    'not supported',
  ],
])('a mistake is named (%#)', (make, message) => {
  expect(make).toThrow(message);
});

test('a Redis that stops answering fails the claim', async () => {
  jest.useFakeTimers();
  const store = redisReceipts({ eval: () => new Promise(() => {}) } as any);
  const failed = expect(store.claim({ ticket: 't', client: 'c', id: 1 }, [])).rejects;
  await Promise.all([failed.toThrow('did not answer'), jest.advanceTimersByTimeAsync(5000)]);
  jest.useRealTimers();
});
