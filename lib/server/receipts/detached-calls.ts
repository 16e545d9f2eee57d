import { idleAfter, type Timer } from '../../helpers/timers';
import type { OpenCall } from '../call/socket-calls';
import { disconnected, type Refusal } from '../support/failures';
import { RECEIPT_LIFETIME } from '../receipt-store/tickets';

/** Reconnecting sheds a socket's limits, so what the sockets that have gone still hold has its own. */
const MAX_BYTES = 128 * 1024 * 1024;
// Rough costs in V8's heap.
const SOCKET_BYTES = 8192;
const CALL_BYTES = 1024;

interface RunningAttempt {
  readonly call: OpenCall;
  /** The repeats that wait for it. */
  readonly waiters?: ReadonlySet<unknown>;
}

/** One socket's running attempts. */
type Attempts = ReadonlySet<RunningAttempt>;

function abort(attempts: Iterable<RunningAttempt>, reason: () => Refusal): void {
  for (const { call } of attempts) call.abort(reason());
}

/** One server's retried calls that go on without their socket, for a client that may come back. */
export class DetachedCalls {
  /** Oldest first. */
  #sockets = new Map<Attempts, { bytes: number; timer: Timer }>();
  #bytes = 0;

  add(attempts: Attempts, argumentBytes: number): void {
    const bytes = SOCKET_BYTES + attempts.size * CALL_BYTES + argumentBytes;
    const timer = idleAfter(RECEIPT_LIFETIME, () => {
      const unwanted = [...attempts].filter(({ waiters }) => !waiters?.size);
      timer!.refresh();
      abort(unwanted, disconnected);
    });
    this.#sockets.set(attempts, { bytes, timer });
    this.#bytes += bytes;
    for (const oldest of this.#sockets.keys()) {
      if (this.#bytes <= MAX_BYTES) break;
      this.delete(oldest);
      abort(oldest, disconnected);
    }
  }

  delete(attempts: Attempts): void {
    const entry = this.#sockets.get(attempts);
    if (!entry) return;
    this.#sockets.delete(attempts);
    this.#bytes -= entry.bytes;
    clearTimeout(entry.timer);
  }

  /** The server will wait for them no longer. Their repeats are told so, on any node. */
  interrupt(reason: () => Refusal): void {
    for (const attempts of this.#sockets.keys()) {
      for (const { call } of attempts) call.interrupt(reason());
    }
  }
}
