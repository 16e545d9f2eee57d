import type { Socket } from 'socket.io';
import { reportError } from '../../index';
import { isRecord } from '../../helpers/records';
import { isRefusal } from '../access/checks';
import { contain, dismiss } from '../access/dismiss';
import { SocketAccess } from '../access/socket-access';
import { emitDirectly } from '../emit-directly';
import { Expiry } from './expiry';
import type { Verdict } from './verdict';

type Auth = Record<string, unknown>;

export type Check = (auth: Auth, socket: Socket) => Promise<Verdict | undefined>;

/** The credentials that one socket last had accepted. It keeps `data.user` in step with them. */
export class Credentials {
  #socket: Socket;
  #check: Check;
  #userId: string | number;
  #auth: Auth;
  #expiresAt = Infinity;
  /** Present once the socket has connected, if its credentials expire. */
  #expiry: Expiry | undefined;
  #renewalsAsked = 0;
  /** The number of the renewal whose answer is in force. */
  #renewalAccepted = 0;
  #timesVerifiedAgain = 0;

  constructor(socket: Socket, check: Check, verdict: Verdict) {
    this.#socket = socket;
    this.#check = check;
    this.#userId = verdict.user.id;
    this.#auth = socket.handshake.auth;
    this.#accept(verdict);
  }

  /** Does nothing until the socket has connected. */
  watchExpiry(): void {
    if (!this.#socket.connected || (!this.#expiry && this.#expiresAt === Infinity)) return;
    this.#expiry ??= new Expiry(this.#socket, () => this.#askForRenewal());
    this.#expiry.moveTo(this.#expiresAt);
  }

  /** Resolves with what acts on the verdict. Only a renewal can put off the expiry. */
  async verifyAgain(): Promise<() => void> {
    const renewal = this.#renewalAccepted;
    this.#timesVerifiedAgain++;
    const verdict = await this.#check(this.#auth, this.#socket).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
    });
    return () => {
      if (renewal !== this.#renewalAccepted) return;
      if (verdict?.user.id !== this.#userId) return dismiss(this.#socket, 'auth:expired');
      this.#accept({ ...verdict, expiresAt: Math.min(verdict.expiresAt, this.#expiresAt) });
    };
  }

  #accept({ user, expiresAt }: Verdict): void {
    (this.#socket.data as { user: unknown }).user = user;
    this.#expireAt(expiresAt);
  }

  #expireAt(expiresAt: number): void {
    this.#expiresAt = expiresAt;
    this.watchExpiry();
  }

  #askForRenewal(): void {
    const socket = this.#socket;
    const renewal = ++this.#renewalsAsked;
    const onAnswer = (auth: unknown): void => {
      SocketAccess.of(socket)
        .checks.inGuardContext(() => this.#renew(auth, renewal))
        .catch((error) => reportError(socket, error, 'verify'));
    };
    contain(socket, 'auth:renew', () => emitDirectly(socket, 'auth:renew', onAnswer));
  }

  async #renew(auth: unknown, renewal: number): Promise<void> {
    const expiry = this.#expiry!;
    if (!isRecord(auth) || expiry.endIfExpired()) return;
    const timesBefore = this.#timesVerifiedAgain;
    const verdict = await this.#check(auth, this.#socket);
    if (expiry.endIfExpired() || renewal < this.#renewalAccepted) return;
    if (verdict?.user.id !== this.#userId) return;
    this.#renewalAccepted = renewal;
    this.#auth = auth;
    if (timesBefore === this.#timesVerifiedAgain) return this.#accept(verdict);
    // A check that began meanwhile was of the old credentials, and this verdict may predate its cause.
    // So `data.user` waits for another check.
    this.#expireAt(verdict.expiresAt);
    await SocketAccess.of(this.#socket).checks.request();
  }
}
