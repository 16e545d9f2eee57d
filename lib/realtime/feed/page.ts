import type { Cursor } from '../../index';
import { isName, kindOf } from '../options';
import type { Step } from '../subscriptions/topic';

/** A result of `read` that has items. */
export interface Page<Item> {
  steps: Step<Item>[];
  /** The cursor of each. */
  cursors: Cursor[];
}

/** Checks a result of `read`, so that no item is sent twice. An empty one is no page. */
export function pageOf<Item>(
  items: readonly Item[],
  after: Cursor | undefined,
  cursorOf: (item: Item) => unknown,
): Page<Item> | undefined {
  if (!Array.isArray(items as unknown)) {
    throw new TypeError(`feed(): read() must return an array, but returned ${kindOf(items)}`);
  }
  const seen = new Set([after]);
  let end = after;
  for (const item of items) {
    const cursor = cursorOf(item);
    if (!isName(cursor)) {
      throw new TypeError(`feed(): a cursor must be a string or a number, not ${kindOf(cursor)}`);
    }
    // Only the database knows the order of strings.
    const goesBack = typeof cursor === 'number' && typeof end === 'number' && cursor < end;
    if (goesBack || seen.has(cursor)) {
      throw new Error(
        `feed(): read() returned cursor ${JSON.stringify(cursor)} after ${JSON.stringify(end)}. ` +
          'It must return only items that come after "after", in order, each with its own cursor',
      );
    }
    seen.add((end = cursor));
  }
  if (!items.length) return undefined;
  const steps = items.map((value, index): Step<Item> => ({
    value,
    isShared: false,
    isLast: index === items.length - 1,
  }));
  return { steps, cursors: [...seen].slice(1) as Cursor[] };
}
