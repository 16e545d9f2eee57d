import type { Socket } from 'socket.io';
import { dismiss } from '../access/dismiss';

/** The earliest that a client is asked to renew, in milliseconds before the expiry. */
const LONGEST_NOTICE = 60_000;

/** After a renewal that gained nothing, it is asked again only if this much will be left then. */
const SHORTEST_NOTICE = 5000;

/** Timers overflow after 24 days, and do not follow a clock that is set, so long waits are cut up. */
const LONGEST_WAIT = 600_000;

/** Has one connected socket asked for new credentials in time, and disconnects it when they run out. */
export class Expiry {
  #socket: Socket;
  #askForRenewal: () => void;
  #expiresAt = Infinity;
  #askAt = Infinity;
  #timer: NodeJS.Timeout | undefined;

  constructor(socket: Socket, askForRenewal: () => void) {
    this.#socket = socket;
    this.#askForRenewal = askForRenewal;
    socket.once('disconnect', () => clearTimeout(this.#timer));
    // On a busy process, a packet can be read before a timer that is due has run.
    socket.use((_packet, next) => {
      this.endIfExpired();
      next();
    });
  }

  moveTo(expiresAt: number): void {
    // The same token again starts no new period, or the requests would come ever faster.
    if (expiresAt !== this.#expiresAt) {
      this.#askAt = expiresAt - Math.min((expiresAt - Date.now()) / 5, LONGEST_NOTICE);
    }
    this.#expiresAt = expiresAt;
    this.#advance();
  }

  /** Tells whether the socket is gone. */
  endIfExpired(): boolean {
    const socket = this.#socket;
    if (socket.connected && Date.now() >= this.#expiresAt) dismiss(socket, 'auth:expired');
    return !socket.connected;
  }

  #advance(): void {
    clearTimeout(this.#timer);
    if (this.endIfExpired() || this.#expiresAt === Infinity) return;
    const now = Date.now();
    const isDue = now >= this.#askAt;
    if (isDue) {
      const half = (this.#expiresAt - now) / 2;
      this.#askAt = half < SHORTEST_NOTICE ? Infinity : now + half;
    }
    const wait = Math.min(this.#askAt - now, this.#expiresAt - now, LONGEST_WAIT);
    this.#timer = setTimeout(() => this.#advance(), Math.ceil(wait)).unref();
    if (isDue) this.#askForRenewal();
  }
}
