import type { Frame } from './frames';

/** A packet with more binary attachments closes a Socket.IO connection. */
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
}

/** Where batches go. A connection has one lane for each of its namespaces. */
export interface Lane {
  /** The most that a batch of several frames may weigh. */
  readonly maxBytes: number;
  deliver(frames: Frame[]): void;
}

const WEIGHTLESS: Weight = { bytes: 0, attachments: 0, alone: false };

/** Gathers one connection's frames into batches, in order and within the channel's limits. */
export class Outbox {
  #schedule: (flush: () => void) => void;
  #scheduled = false;
  #lane: Lane | undefined;
  #frames: Frame[] = [];
  #bytes = 0;
  #attachments = 0;

  /** @param schedule Calls `flush` when the batch has waited long enough. */
  constructor(schedule: (flush: () => void) => void) {
    this.#schedule = schedule;
  }

  push(lane: Lane, frame: Frame, { bytes, attachments, alone }: Weight = WEIGHTLESS): void {
    // A loop, because `deliver` may push frames of its own.
    while (
      this.#lane &&
      (alone ||
        lane !== this.#lane ||
        this.#bytes + bytes > lane.maxBytes ||
        this.#attachments + attachments > MAX_ATTACHMENTS)
    ) {
      this.flush();
    }
    this.#lane = lane;
    this.#frames.push(frame);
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
    const index = this.#frames.lastIndexOf(frame);
    if (index >= 0) this.#frames.splice(index, 1);
    return index >= 0;
  }

  /** Sends what is waiting. Safe to call from within `deliver`. */
  readonly flush = (): void => {
    const lane = this.#lane;
    if (!lane) return;
    const frames = this.#frames;
    this.#lane = undefined;
    this.#frames = [];
    this.#bytes = this.#attachments = 0;
    if (frames.length) lane.deliver(frames);
  };

  #due = (): void => {
    this.#scheduled = false;
    this.flush();
  };
}
