import type { ReceiptStore } from './store';

/** For how long after it was made a call can be repeated. */
export const RECEIPT_LIFETIME = 5 * 60_000;
/** A ticket is handed out for this long, and a client is sent the latest one this often. */
export const TICKET_INTERVAL = 30_000;

/** The ticket that this process hands out for one store. */
export class Tickets {
  #store: ReceiptStore;
  #ticket: string | undefined;
  #openedAt = 0;
  #opening: Promise<string> | undefined;

  constructor(store: ReceiptStore) {
    this.#store = store;
  }

  /**
   * @param outdated A ticket that the store has turned down, and that must not come back.
   * @param warn Gets a problem that does not stop the store.
   */
  async latest(outdated?: string, warn?: (problem: Error) => void): Promise<string> {
    const isFresh = performance.now() - this.#openedAt < TICKET_INTERVAL;
    if (this.#ticket && this.#ticket !== outdated && isFresh) return this.#ticket;
    this.#ticket = undefined;
    return (this.#opening ??= this.#open(warn).finally(() => (this.#opening = undefined)));
  }

  async #open(warn?: (problem: Error) => void): Promise<string> {
    this.#openedAt = performance.now();
    return (this.#ticket = await this.#store.open(RECEIPT_LIFETIME + 2 * TICKET_INTERVAL, warn));
  }
}
