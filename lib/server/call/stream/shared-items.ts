import type { ItemsFrame } from '../../../protocol/frames';
import type { Weight } from '../../../protocol/outbox';
import type { Method } from '../../program/program';
import { CheckedSource, type Source } from './producer';

// Feeds and live values give many streams the same items. Such a source has `sharesItems`, and its
// results name the same `step`, marked `isShared`. What middleware makes of an item is not shared.

/** The work on one item that is done once, for all the streams that get it. */
export class SharedItem {
  /** What `output` made of it, or the promise of that. */
  parsed: { item: unknown } | undefined;
  /** Its frame, which names no stream yet. */
  copy: { frame: ItemsFrame; weight: Weight } | undefined;
  /** That frame under each alias that it has been sent to. */
  readonly frames = new Map<number, ItemsFrame>();

  constructor(
    readonly method: Method | undefined,
    /** Whether the source has no further item at hand, so that a batch would gain nothing. */
    readonly isLast: boolean,
  ) {}
}

export interface Step {
  value: unknown;
  isShared: boolean;
  isLast: boolean;
}

/**
 * The promise of such a source's `next`. While it is pending, the source offers each step to its
 * `sendNow`, and settles it only with one that is declined. So one item reaches thousands of streams in
 * one loop, as a broadcast does. Middleware that wraps the source has promises of its own, and misses nothing.
 */
export interface SharedRead extends PromiseLike<IteratorResult<unknown>> {
  sendNow?: (step: Step) => boolean;
}

const sharedItems = new WeakMap<Step, SharedItem>();

export function sharesItems(source: Source): boolean {
  if (source instanceof CheckedSource) return source.isPure && sharesItems(source.unchecked);
  return 'sharesItems' in source && source.sharesItems === true;
}

/** Middleware that replaces `next` may pass on the source's own promise, and must still run for each item. */
export function isNextReplaced(source: Source): boolean {
  return (source as { next?: unknown }).next !== Object.getPrototypeOf(source)?.next;
}

export function sharedItemOf(
  { value, step }: { value: unknown; step?: Step },
  method: Method | undefined,
): SharedItem | undefined {
  if (!step?.isShared || step.value !== value) return undefined;
  let shared = sharedItems.get(step);
  if (!shared) sharedItems.set(step, (shared = new SharedItem(method, step.isLast)));
  // Two contexts may serve one feed, each with an `output` of its own.
  return shared.method === method ? shared : undefined;
}
