import { ControllerError } from './errors';
import type { Callback } from './frames';
import { idleAfter, type Timer } from '../helpers/timers';

/** How many functions one end of a connection holds for its peer. */
export const MAX_CALLBACKS = 10_000;

interface Held {
  functions: Map<number, Callback>;
  timer: Timer;
  /** Whether the peer has called one of them. */
  used: boolean;
  /** Whether the call that sent them is still running. */
  pinned: boolean;
}

/** The functions that one end has sent to its peer, by frame id and argument position. */
export class CallbackTable {
  #held = new Map<number, Held>();
  /** Frames that have been answered and are not pinned: the first to go when room runs out. */
  #spare = new Set<number>();
  #size = 0;

  /** Holds the functions among `args` for `lifetime` ms. Throws `LIMIT_EXCEEDED` when full. */
  keep(id: number, args: readonly unknown[], lifetime: number, pinned = false): void {
    const functions = new Map<number, Callback>();
    args.forEach((argument, position) => {
      if (typeof argument === 'function') functions.set(position, argument as Callback);
    });
    if (!functions.size) return;
    for (const spare of this.#spare) {
      if (this.#size + functions.size <= MAX_CALLBACKS) break;
      this.release(spare);
    }
    if (this.#size + functions.size > MAX_CALLBACKS) {
      throw new ControllerError('LIMIT_EXCEEDED', `More than ${MAX_CALLBACKS} pending callbacks`, {
        limit: 'callbacks',
      });
    }
    this.#size += functions.size;
    const timer = idleAfter(lifetime, () => this.release(id));
    this.#held.set(id, { functions, timer, used: false, pinned });
  }

  /** Finds a function that may be called again. */
  use(id: number, position: number): Callback | undefined {
    const held = this.#held.get(id);
    const callback = held?.functions.get(position);
    if (held && callback) {
      held.used = true;
      if (!held.pinned) this.#spare.add(id);
    }
    return callback;
  }

  /** Finds a function and forgets it. */
  take(id: number, position: number): Callback | undefined {
    const functions = this.#held.get(id)?.functions;
    const callback = functions?.get(position);
    if (functions?.delete(position)) {
      this.#size--;
      if (!functions.size) this.release(id);
    }
    return callback;
  }

  unpin(id: number): void {
    const held = this.#held.get(id);
    if (!held) return;
    held.pinned = false;
    if (held.used) this.#spare.add(id);
  }

  release(id: number): void {
    const held = this.#held.get(id);
    if (!held) return;
    clearTimeout(held.timer);
    this.#size -= held.functions.size;
    this.#held.delete(id);
    this.#spare.delete(id);
  }

  clear(except?: Pick<ReadonlySet<number>, 'has'>): void {
    for (const id of this.#held.keys()) if (!except?.has(id)) this.release(id);
  }
}
