import type { Cursor } from '../../../definition/shape';
import { getOrMake } from '../../../helpers/collections';
import type { Failure } from '../../../protocol/errors';
import {
  type Frame,
  isCursor,
  isWindow,
  type ItemsFrame,
  MAX_WINDOW,
  type RequestFrame,
} from '../../../protocol/frames';
import type { Weight } from '../../../protocol/outbox';
import { encodeFrame } from '../../../protocol/rich';
import { BYTES_PER_CHARACTER, emptyWeight, snapshot } from '../../../protocol/snapshot';
import type { Refusal } from '../../support/failures';
import type { ItemSink, Reply, StreamKind } from '../reply';
import type { OpenCall } from '../socket-calls';
import { invalidField } from '../stream/refusals';
import type { SharedItem } from '../stream/shared-items';

/** A shared item is encoded once for each alias in use, so a socket has only so many. */
const MAX_ALIASES = 32;

/** A call that a cancel or a credit frame can name. */
export interface OpenRequest extends OpenCall {
  readonly reply: Reply;
}

/** What a reply needs of its socket's `FrameEndpoint`. */
export interface FrameSender {
  readonly openCalls: Map<number, OpenRequest>;
  /** The aliases that its open streams have been offered. */
  readonly aliases: Set<number>;
  readonly hasRichValues: boolean;
  resolve(id: number, value: unknown): void;
  reject(id: number, failure: Failure): void;
  send(frame: Frame, weight: Weight): void;
  sendItems(frame: ItemsFrame, weight: Weight, isLast?: boolean): void;
  cancellationOf(id: number): Refusal | undefined;
}

/** One socket's calls that have a ticket. */
export interface RetriedCalls {
  /** Answers a hello, and tells whether it was a sound one. */
  greet(id: number, key: unknown): boolean;
  /** The reply for a request that has a ticket, unless it is malformed. */
  replyTo(frame: RequestFrame): FrameReply | undefined;
  disconnect(): void;
}

/** The answer to one request frame. */
export class FrameReply implements Reply {
  constructor(
    protected readonly endpoint: FrameSender,
    protected readonly id: number,
  ) {}

  get kind(): 'frame' {
    return 'frame';
  }

  resolve(values: unknown[]): void {
    this.endpoint.resolve(this.id, values[0]);
  }

  reject(failure: Failure): void {
    this.endpoint.reject(this.id, failure);
  }

  cancellation(): Refusal | undefined {
    return this.endpoint.cancellationOf(this.id);
  }

  track(call: OpenRequest): void {
    this.endpoint.openCalls.set(this.id, call);
  }

  forget(call: OpenCall): void {
    const { openCalls } = this.endpoint;
    if (openCalls.size && openCalls.get(this.id) === call) openCalls.delete(this.id);
  }
}

/** The items and the answer of a request frame that opens a stream. */
export class StreamReply extends FrameReply implements ItemSink {
  readonly after: Cursor | null | undefined;
  #credit = 0;
  #refusal: Refusal | undefined;
  #onCredit: (() => void) | undefined;
  #start: Cursor | null = null;
  #alias: number | undefined;
  #isAliasAccepted = false;

  constructor(endpoint: FrameSender, { i, w, k }: RequestFrame) {
    super(endpoint, i);
    if (isWindow(w)) this.#credit = w;
    else this.#refusal = invalidField('window');
    if (k === undefined || k === null || isCursor(k)) this.after = k;
    else this.#refusal ??= invalidField('cursor');
  }

  get items(): ItemSink {
    return this;
  }

  get credit(): number {
    return this.#credit;
  }

  override cancellation(): Refusal | undefined {
    return super.cancellation() ?? this.#refusal;
  }

  leaveForRepeat(hasCursor: boolean): boolean {
    // A context's method is not known before its turn, but a client that resumes has had it open.
    return hasCursor || this.after !== undefined;
  }

  override forget(call: OpenCall): void {
    super.forget(call);
    if (this.#alias) this.endpoint.aliases.delete(this.#alias);
  }

  startAfter(cursor: Cursor): void {
    this.#start = cursor;
  }

  open({ isResumable, isLive, isShared }: StreamKind, onCredit: () => void): void {
    this.#onCredit = onCredit;
    const frame: ItemsFrame = { r: this.id, s: [] };
    if (isResumable) frame.k = this.#start;
    if (isLive) frame.l = 1;
    if (isShared) this.#alias = takeAlias(this.endpoint.aliases);
    if (this.#alias) frame.g = this.#alias;
    const weight = emptyWeight();
    weight.bytes += String(this.#start).length * BYTES_PER_CHARACTER;
    this.endpoint.sendItems(frame, weight);
  }

  acceptAlias(alias: unknown): void {
    if (alias === this.#alias) this.#isAliasAccepted = true;
  }

  send(item: unknown, k: Cursor | undefined, shared?: SharedItem): void {
    if (shared) {
      const { frame, weight } = (shared.copy ??= this.#copy({ s: [item] }, k));
      this.endpoint.sendItems(this.#address(frame, shared), weight, shared.isLast);
    } else {
      const { frame, weight } = this.#copy({ r: this.id, s: [item] }, k);
      this.endpoint.sendItems(frame, weight);
    }
    this.#credit--;
  }

  /** Streams that have the same alias are given the same frame, and so can be given one packet. */
  #address(frame: ItemsFrame, { frames }: SharedItem): ItemsFrame {
    if (!this.#isAliasAccepted) return { r: this.id, ...frame };
    const g = this.#alias!;
    return getOrMake(frames, g, () => ({ g, ...frame }));
  }

  /** Puts a copy in the place of the frame's item. Throws if that cannot be sent. */
  #copy(frame: ItemsFrame, k: Cursor | undefined): { frame: ItemsFrame; weight: Weight } {
    const weight = emptyWeight(this.endpoint.hasRichValues);
    frame.s[0] = snapshot(frame.s[0], weight, 1) ?? null;
    if (typeof k === 'string') weight.bytes += k.length * BYTES_PER_CHARACTER;
    if (k !== undefined) frame.k = k;
    // Before other streams copy the frame.
    encodeFrame(frame, weight);
    return { frame, weight };
  }

  /** Takes a credit frame's count, or tells why not. */
  grant(count: unknown): Refusal | undefined {
    if (!isWindow(count)) return invalidField('credit');
    this.#credit = Math.min(this.#credit + count, MAX_WINDOW);
    this.#onCredit?.();
    return undefined;
  }
}

/** The first that is free, so that the pages of one application mostly have the same. */
function takeAlias(taken: Set<number>): number | undefined {
  let alias = 1;
  while (taken.has(alias)) alias++;
  if (alias > MAX_ALIASES) return undefined;
  taken.add(alias);
  return alias;
}

/** Joins the items of one stream that follow each other in a batch. An opening, or an item with a table, stays apart. */
export function joinItems<F extends object>(frames: F[]): F[] {
  const joined: F[] = [];
  let last: ItemsFrame | undefined;
  for (const frame of frames) {
    const { r, g, s, k, y } = frame as Partial<ItemsFrame>;
    if (s?.length && !y && last && last.r === r && last.g === g) {
      last.s.push(s[0]);
      if (k !== undefined) last.k = k;
    } else {
      // A copy, since other sockets may be sent the same frame.
      last = s?.length && !y ? { ...(frame as ItemsFrame), s: [...s] } : undefined;
      joined.push((last as F | undefined) ?? frame);
    }
  }
  return joined;
}
