/** Counts work in progress, and tells one listener when none is left. */
export class PendingCounter {
  #count = 0;
  #onZero: (() => void) | undefined;

  add(): void {
    this.#count++;
  }

  remove(): void {
    if (--this.#count === 0) this.#onZero?.();
  }

  async zero(): Promise<void> {
    if (this.#count) await new Promise<void>((resolve) => (this.#onZero = resolve));
  }
}
