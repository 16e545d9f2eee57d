/** Runs a task soon after it is asked for, and at most once in `interval` milliseconds. */
export class Throttle {
  #interval: number;
  #task: () => void;
  #ranAt = -Infinity;
  #timer: NodeJS.Timeout | undefined;

  constructor(interval: number, task: () => void) {
    this.#interval = interval;
    this.#task = task;
  }

  request(): void {
    if (this.#timer) return;
    const wait = Math.max(this.#ranAt + this.#interval - performance.now(), 0);
    this.#timer = setTimeout(() => this.runNow(), wait).unref();
  }

  /** Takes the next turn now. The one after it comes no sooner for that. */
  runEarly(): void {
    const turn = this.#ranAt + this.#interval;
    this.runNow();
    this.#ranAt = Math.max(this.#ranAt, turn);
  }

  runNow(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#task();
    this.#ranAt = performance.now();
  }
}
