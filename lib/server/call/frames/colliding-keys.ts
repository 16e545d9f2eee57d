import type { WatchKeys } from '../../../protocol/rich/revive';

// V8 hashes numbers and BigInts without a seed. A client can so choose keys that all collide, and make
// one frame's Set take many seconds to fill. Only the clock can tell, since the hash is V8's own affair.

const KEYS_PER_STEP = 64;
/** Three microseconds a key, several times the usual. */
const MS_PER_STEP = 0.2;
/** A pause of the process counts for no more, so it takes ten of them to use up the grace. */
const MAX_MS_PER_STEP = 2;
const GRACE_MS = 20;

/** Throws once filling a Map or a Set has plainly stopped taking linear time. */
export const watchForCollisions: WatchKeys = () => {
  let count = 0;
  let last: number | undefined;
  let spare = GRACE_MS;
  return () => {
    if (++count % KEYS_PER_STEP) return;
    const now = performance.now();
    spare += MS_PER_STEP - Math.min(now - (last ?? now), MAX_MS_PER_STEP);
    last = now;
    if (spare < 0) throw new RangeError('the keys of a Map or a Set collide too often');
    // Saved-up time would let colliding keys follow harmless ones.
    spare = Math.min(spare, GRACE_MS);
  };
};
