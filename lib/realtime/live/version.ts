import { getOrMake } from '../../helpers/collections';
import { compare, type LiveItem } from '../../protocol/changes';
import type { Step } from '../subscriptions/topic';
import { sizeOf } from './size';

export function stepOf(value: LiveItem): Step<LiveItem> {
  return { value, isShared: false, isLast: true };
}

/** What one read found, and the items that bring subscribers to it. */
export class Version {
  readonly size: number;
  readonly whole: Step<LiveItem>;
  /** By the version that a subscriber has. An entry goes when nobody has that any more. */
  #changes = new WeakMap<Version, Step<LiveItem> | null>();

  /** @param value A copy, which nothing changes. */
  constructor(
    readonly value: unknown,
    private readonly key: string,
  ) {
    this.size = sizeOf(value);
    this.whole = stepOf({ key, value });
  }

  /** The change from an earlier version, or the whole value if that is smaller. `null` if they are equal. */
  stepFrom(earlier: Version): Step<LiveItem> | null {
    return getOrMake(this.#changes, earlier, () => {
      const change = compare(earlier.value, this.value, this.key);
      if (!change) return null;
      return sizeOf(change) < this.size ? stepOf({ change }) : this.whole;
    });
  }
}
