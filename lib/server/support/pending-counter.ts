/** Counts work in progress, and tells one listener when none is left. */
export class PendingCounter {
  #count = 0;
  #onZero: (() => void) | undefined;

  add(count = 1): void {
    if ((this.#count += count) === 0) this.#onZero?.();
  }

  remove(): void {
    this.add(-1);
  }

  async zero(): Promise<void> {
    if (this.#count) await new Promise<void>((resolve) => (this.#onZero = resolve));
  }
}
