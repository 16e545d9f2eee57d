/** A power of two, above the number of calls that a client commonly has under way. */
const SLOTS = 256;

/** What the slots take in V8's heap. */
export const SLOTS_BYTES = 16 * SLOTS;

/**
 * A map for ids that come in sequence and are soon deleted. Used like that, a `Map` copies itself
 * all the time, and its old copies keep deleted values alive. So once it has had many ids, the
 * latest ones live in a fixed array.
 */
export class IdTable<Value> {
  size = 0;
  #added = 0;
  #ids: number[] | undefined;
  #values: (Value | undefined)[] | undefined;
  #others = new Map<number, Value>();

  get(id: number): Value | undefined {
    const slot = this.#slotOf(id);
    if (slot >= 0) return this.#values![slot];
    return this.#others.size ? this.#others.get(id) : undefined;
  }

  /** Adds an id that it does not have, and tells whether it made its slots for that. */
  add(id: number, value: Value): boolean {
    this.size++;
    const ids = this.#ids;
    const values = this.#values;
    if (!ids || !values) {
      this.#others.set(id, value);
      if (++this.#added < SLOTS) return false;
      this.#ids = Array<number>(SLOTS).fill(0);
      this.#values = Array<Value | undefined>(SLOTS).fill(undefined);
      return true;
    }
    const slot = id & (SLOTS - 1);
    const earlier = values[slot];
    if (earlier !== undefined) this.#others.set(ids[slot]!, earlier);
    ids[slot] = id;
    values[slot] = value;
    return false;
  }

  /** Changes the value of an id that it has. */
  replace(id: number, value: Value): void {
    const slot = this.#slotOf(id);
    if (slot >= 0) this.#values![slot] = value;
    else this.#others.set(id, value);
  }

  /** Deletes an id that it has. */
  delete(id: number): void {
    this.size--;
    const slot = this.#slotOf(id);
    if (slot >= 0) this.#values![slot] = undefined;
    else this.#others.delete(id);
  }

  #slotOf(id: number): number {
    const slot = id & (SLOTS - 1);
    return this.#ids?.[slot] === id && this.#values![slot] !== undefined ? slot : -1;
  }
}
