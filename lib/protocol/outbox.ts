import type { Frame } from './frames';

/** With the default parser, a packet with more binary attachments closes the connection. */
export const MAX_ATTACHMENTS = 10;

/** What a frame adds to a packet. */
export interface Weight {
  /** An upper bound of its encoded size. */
  bytes: number;
  attachments: number;
  /** It is safe in a packet of its own, but not beside another frame's attachments. */
  alone: boolean;
  /** It holds a `Blob`, which only a browser can send, and only with the default parser. */
  hasBlob?: boolean;
  /** Present if its snapshots keep `Date`, `BigInt`, `Map` and `Set`: what is yet to be encoded. */
  richValues?: unknown[] | undefined;
}

/** Where batches go. A connection has one lane for each of its namespaces. */
export interface Lane {
  /** The most that a batch of several frames may weigh. */
  readonly maxBytes: number;
  /** The parser's limit. A batch of several frames also keeps to `MAX_ATTACHMENTS`. */
  readonly maxAttachments?: number;
  deliver(frames: Frame[]): void;
}

const WEIGHTLESS: Weight = { bytes: 0, attachments: 0, alone: false };

/**
 * Gathers one connection's frames into batches, in order and within each lane's limits. Copies of the
 * client share one, so its public members are a contract between versions.
 */
export class Outbox {
  #schedule: (flush: () => void) => void;
  #scheduled = false;
  #lane: Lane | undefined;
  #frames: Frame[] = [];
  /** From a batch's first withdrawal on: its frames that are still to leave. */
  #remaining: Set<Frame> | undefined;
  #bytes = 0;
  #attachments = 0;

  /** @param schedule Calls `flush` when the batch has waited long enough. */
  constructor(schedule: (flush: () => void) => void) {
    this.#schedule = schedule;
  }

  push(lane: Lane, frame: Frame, { bytes, attachments, alone }: Weight = WEIGHTLESS): void {
    const maxAttachments = Math.min(lane.maxAttachments ?? Infinity, MAX_ATTACHMENTS);
    // A loop, because `deliver` may push frames of its own.
    while (
      this.#lane &&
      (alone ||
        lane !== this.#lane ||
        this.#bytes + bytes > lane.maxBytes ||
        this.#attachments + attachments > maxAttachments)
    ) {
      this.flush();
    }
    this.#lane = lane;
    this.#frames.push(frame);
    this.#remaining?.add(frame);
    this.#bytes += bytes;
    this.#attachments += attachments;
    if (alone) {
      this.flush();
    } else if (!this.#scheduled) {
      this.#scheduled = true;
      this.#schedule(this.#due);
    }
  }

  /** Takes back a frame that has not left yet, and tells whether it could. */
  withdraw(frame: Frame): boolean {
    if (!this.#lane) return false;
    this.#remaining ??= new Set(this.#frames);
    return this.#remaining.delete(frame);
  }

  /** Sends what is waiting. Safe to call from within `deliver`. */
  readonly flush = (): void => {
    const lane = this.#lane;
    if (!lane) return;
    const frames = this.#remaining ? [...this.#remaining] : this.#frames;
    this.#lane = this.#remaining = undefined;
    this.#frames = [];
    this.#bytes = this.#attachments = 0;
    if (frames.length) lane.deliver(frames);
  };

  #due = (): void => {
    this.#scheduled = false;
    this.flush();
  };
}
