import { withinTime } from './within-time';

/** A read that hangs would hold up all who come to it, however much later. */
const READ_TIMEOUT = 30_000;

const FIRST_RETRY = 250;
const SLOWEST_RETRY = 5000;
/** While reads fail, this keeps wake-ups and new subscribers from causing one each. */
const PAUSE_AFTER_FAILURE = 100;

/** A place in the order of events on this node. Two are never equal, as two times may be. */
export type Moment = number;

let clock = 0;

export function now(): Moment {
  return ++clock;
}

export interface ReaderSettings<Result> {
  /** How errors name the application's `read`. */
  label: string;
  read(): Promise<Result>;
  receive(result: Result, beganAt: Moment): void;
  /** The read is tried again, unless this stops the reader. */
  fail(error: unknown, beganAt: Moment): void;
  pollInterval: number;
  throttle?: number;
}

/** A read that is asked for, or under way. */
class Read {
  beganAt: Moment = Infinity;
  finish!: () => void;
  readonly finished = new Promise<void>((resolve) => (this.finish = resolve));
}

/** Up to a fifth less, so that what began together does not go on together. */
function withJitter(delay: number): number {
  return delay * (1 - Math.random() / 5);
}

/** Decides when to read: when asked, at each poll, and after a failure. Its reads never overlap. */
export class Reader<Result> {
  #settings: ReaderSettings<Result>;
  #current: Read | undefined;
  #next: Read | undefined;
  /** When the last read that has finished began. */
  #readAt: Moment = 0;
  /** The time before which no read may begin. */
  #notBefore = 0;
  #failures = 0;
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;

  constructor(settings: ReaderSettings<Result>) {
    this.#settings = settings;
  }

  /** Whether nothing has asked for a read since the last, and another could not begin yet. */
  get isResting(): boolean {
    return !this.#current && !this.#next && performance.now() < this.#notBefore;
  }

  /** Resolves when the read that is under way has finished. */
  get reading(): Promise<void> | undefined {
    return this.#current?.finished;
  }

  hasReadAfter(moment: Moment): boolean {
    return this.#readAt > moment;
  }

  /** Resolves when a read that began after `moment` has finished or failed, or the reader has stopped. */
  readAfter(moment: Moment): Promise<void> | undefined {
    if (this.#isStopped || this.hasReadAfter(moment)) return undefined;
    if (this.#current && this.#current.beganAt > moment) return this.#current.finished;
    if (this.#next) return this.#next.finished;
    const { finished } = (this.#next = new Read());
    if (!this.#current) this.#schedule();
    return finished;
  }

  /** The read that is under way goes on, but nobody is told its result. */
  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    this.#next?.finish();
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    const pause = this.#notBefore - performance.now();
    const delay = this.#next ? pause : Math.max(pause, withJitter(this.#interval()));
    if (delay <= 0) return void this.#read();
    // A timer may fire a little early, so one that waits for the pause looks again.
    const then = (): unknown => (this.#next ? this.#schedule() : this.readAfter(now()));
    this.#timer = setTimeout(then, Math.ceil(delay)).unref();
  }

  #interval(): number {
    const { pollInterval } = this.#settings;
    if (!this.#failures) return pollInterval;
    return Math.min(FIRST_RETRY * 2 ** (this.#failures - 1), SLOWEST_RETRY);
  }

  async #read(): Promise<void> {
    const { label, receive, fail, throttle = 0 } = this.#settings;
    const read = (this.#current = this.#next!);
    this.#next = undefined;
    read.beganAt = now();
    this.#notBefore = performance.now() + throttle;
    try {
      const result = await withinTime(READ_TIMEOUT, label, this.#settings.read);
      this.#failures = 0;
      if (!this.#isStopped) receive(result, read.beganAt);
    } catch (error) {
      this.#failures++;
      this.#notBefore = Math.max(this.#notBefore, performance.now() + PAUSE_AFTER_FAILURE);
      if (!this.#isStopped) fail(error, read.beganAt);
    }
    this.#readAt = read.beganAt;
    this.#current = undefined;
    read.finish();
    if (!this.#isStopped) this.#schedule();
  }
}
