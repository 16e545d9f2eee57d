import type { CheckKeys } from '../../../protocol/rich/revive';

// V8 hashes numbers and BigInts without a seed. A client can so choose keys that all share a bucket, and
// make one frame's Set take many seconds to fill. So the buckets are counted first, with the hashes that
// V8 uses: Thomas Wang's, of 32 and of 64 bits. If V8 changes them, this still refuses no ordinary keys.

/** Ordinary keys leave about two in a bucket. */
const MAX_PER_BUCKET = 256;

const double = new Float64Array(1);
const bitsOfDouble = new BigUint64Array(double.buffer);

function hash32(key: number): number {
  let hash = ~key + (key << 15);
  hash ^= hash >>> 12;
  hash = Math.imul(hash, 5);
  hash ^= hash >>> 4;
  hash = Math.imul(hash, 2057);
  return hash ^ (hash >>> 16);
}

function hash64(key: bigint): number {
  let hash = BigInt.asUintN(64, ~key + (key << 18n));
  hash = BigInt.asUintN(64, (hash ^ (hash >> 31n)) * 21n);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 11n)) * 65n);
  return Number(BigInt.asUintN(32, hash ^ (hash >> 22n)));
}

function hashOf(key: number | bigint): number {
  if (typeof key === 'bigint') return hash64(BigInt.asUintN(64, key < 0n ? -key : key));
  if ((key | 0) === key) return hash32(key);
  double[0] = key;
  return hash64(bitsOfDouble[0]!);
}

/** Throws if a Map or a Set of these keys would take more than linear time to fill. */
export const checkCollisions: CheckKeys = (keys) => {
  if (keys.length <= MAX_PER_BUCKET) return;
  // As in V8: half of the power of two that holds them all.
  const buckets = new Uint16Array(2 ** Math.ceil(Math.log2(keys.length)) / 2);
  for (const key of keys) {
    if (typeof key !== 'number' && typeof key !== 'bigint') continue;
    if (++buckets[hashOf(key) & (buckets.length - 1)]! > MAX_PER_BUCKET) {
      throw new RangeError(`more than ${MAX_PER_BUCKET} keys of a Map or a Set collide`);
    }
  }
};
