import { Outbox, type Lane } from '../protocol/outbox';
import { attempt } from '../helpers/thenable';
import { after, type Timer } from '../helpers/timers';
import { copyFrame } from './copy-frame';
import { report } from './report';
import { Router, type RouterFrame } from './router';

/**
 * A `Router` that gathers its events and answers for 10 ms and sends them as one array. The peer
 * gets the same values in the same order as from a `Router`, and may be either kind.
 *
 * @example
 * const router = new RouterBuffered();
 * router.send = (message) => socket.emit('rpc', message);
 * router.emit('move', 1, 2).emit('move', 3, 4); // one packet
 */
export class RouterBuffered extends Router {
  /**
   * For how many milliseconds frames are gathered.
   *
   * @example
   * router.cycle = 50;
   */
  cycle = 10;

  /**
   * The most that a batch may weigh once encoded. The default fits Socket.IO's limit of 1 MB.
   *
   * @example
   * router.maxBytes = 16_000;
   */
  maxBytes = 900_000;

  #timer: Timer;
  #closed = false;
  #outbox = new Outbox((flush) => (this.#timer = after(this.cycle, flush)));
  #lane = {
    maxBytes: this.maxBytes,
    deliver: (frames) => {
      if (this.#closed) return;
      // A batch that failed may have left in part, so it is never sent again.
      attempt(
        () => this.send(frames),
        (error) => report(this, error),
      );
    },
  } satisfies Lane;

  /**
   * Sends what is waiting now.
   *
   * @example
   * addEventListener('pagehide', () => router.flush());
   */
  flush(): void {
    this.#outbox.flush();
  }

  /**
   * Closes the router and drops the frames that are waiting.
   *
   * @example
   * router.emit('goodbye').flush();
   * router.close();
   */
  override close(): void {
    super.close();
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#outbox.flush();
  }

  /** @internal */
  protected override transmit(frame: RouterFrame): void {
    const copy = copyFrame(frame, this.maxBytes);
    if (copy) {
      this.#lane.maxBytes = this.maxBytes;
      this.#outbox.push(this.#lane, copy.frame, copy.weight);
    } else {
      this.#outbox.flush();
      if (!this.#closed) super.transmit(frame);
    }
  }
}
