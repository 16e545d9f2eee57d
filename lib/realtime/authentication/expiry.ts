import type { Socket } from 'socket.io';
import { reportError } from '../../index';
import { emitDirectly } from '../emit-directly';
import { isRecord } from '../../helpers/records';
import type { Verdict } from './verdict';

export type Check = (auth: Record<string, unknown>, socket: Socket) => Promise<Verdict | undefined>;

/** The earliest that a client is asked to renew, in milliseconds before the expiry. */
const LONGEST_NOTICE = 60_000;

/** After a renewal that gained nothing, it is asked again only if this much will be left then. */
const SHORTEST_NOTICE = 5000;

/** Timers overflow after 24 days, and do not follow a clock that is set, so long waits are cut up. */
const LONGEST_WAIT = 600_000;

/** Asks one connected socket for new credentials in time, and disconnects it when they run out. */
export class Expiry {
  #socket: Socket;
  #check: Check;
  #userId: string | number;
  #expiresAt = 0;
  #askAt = Infinity;
  #timer: NodeJS.Timeout | undefined;
  #asked = 0;
  /** The number of the request whose answer is in force. */
  #accepted = 0;

  constructor(socket: Socket, check: Check, userId: string | number) {
    this.#socket = socket;
    this.#check = check;
    this.#userId = userId;
  }

  start(expiresAt: number): void {
    this.#socket.once('disconnect', () => clearTimeout(this.#timer));
    // On a busy process, a packet can be read before a timer that is due has run.
    this.#socket.use((_packet, next) => {
      this.#endIfExpired();
      next();
    });
    this.#expireAt(expiresAt);
  }

  #expireAt(expiresAt: number): void {
    // The same token again starts no new period, or the requests would come ever faster.
    if (expiresAt > this.#expiresAt) {
      this.#askAt = expiresAt - Math.min((expiresAt - Date.now()) / 5, LONGEST_NOTICE);
    }
    this.#expiresAt = expiresAt;
    this.#advance();
  }

  #advance(): void {
    clearTimeout(this.#timer);
    if (this.#endIfExpired() || this.#expiresAt === Infinity) return;
    const now = Date.now();
    const isDue = now >= this.#askAt;
    if (isDue) {
      const half = (this.#expiresAt - now) / 2;
      this.#askAt = half < SHORTEST_NOTICE ? Infinity : now + half;
    }
    const wait = Math.min(this.#askAt - now, this.#expiresAt - now, LONGEST_WAIT);
    this.#timer = setTimeout(() => this.#advance(), Math.ceil(wait)).unref();
    if (!isDue) return;
    const request = ++this.#asked;
    this.#contain('auth:renew', () =>
      emitDirectly(this.#socket, 'auth:renew', (auth) => {
        this.#renew(auth, request).catch((error) => reportError(this.#socket, error, 'verify'));
      }),
    );
  }

  async #renew(auth: unknown, request: number): Promise<void> {
    if (!isRecord(auth) || this.#endIfExpired()) return;
    const verdict = await this.#check(auth, this.#socket);
    if (this.#endIfExpired() || request < this.#accepted) return;
    if (verdict?.user.id !== this.#userId) return;
    this.#accepted = request;
    (this.#socket.data as { user: unknown }).user = verdict.user;
    this.#expireAt(verdict.expiresAt);
  }

  /** Tells whether the socket is gone. */
  #endIfExpired(): boolean {
    const socket = this.#socket;
    if (socket.connected && Date.now() >= this.#expiresAt) {
      this.#contain('auth:expired', () => emitDirectly(socket, 'auth:expired'));
      this.#contain('disconnect', () => socket.disconnect());
    }
    return !socket.connected;
  }

  /** The application's own listeners run inside `emit` and `disconnect`, here under a timer. */
  #contain(event: string, run: () => unknown): void {
    try {
      run();
    } catch (error) {
      reportError(this.#socket, error, event);
    }
  }
}
