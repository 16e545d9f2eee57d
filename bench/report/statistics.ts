/** What one round measured of one contender. */
export type Sample = Record<string, number>;

export interface Estimate {
  median: number;
  low: number;
  high: number;
}

const ascending = (values: number[]): Float64Array => Float64Array.from(values).sort();

export function quantile(values: number[], share: number): number {
  const sorted = ascending(values);
  const position = (sorted.length - 1) * share;
  const below = sorted[Math.floor(position)]!;
  return below + (sorted[Math.ceil(position)]! - below) * (position % 1);
}

/** How many values can be left off each end, while the rest still span the median 9 times in 10. */
function trimmable(count: number): number {
  let exactly = 0.5 ** count;
  let atMost = exactly;
  for (let dropped = 0; ; dropped++) {
    exactly *= (count - dropped) / (dropped + 1);
    atMost += exactly;
    if (2 * atMost > 0.1) return dropped;
  }
}

/** The median and its sign-test interval, which for under eight values is their whole range. */
export function estimate(values: number[]): Estimate {
  const sorted = ascending(values);
  const dropped = trimmable(values.length);
  return { median: quantile(values, 0.5), low: sorted[dropped]!, high: sorted.at(-1 - dropped)! };
}
