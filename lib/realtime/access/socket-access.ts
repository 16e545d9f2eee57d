import type { Namespace, Socket } from 'socket.io';
import { controllerAt, ControllerError } from '../../index';
import { getOrMake } from '../../helpers/collections';
import { observeSocket, type SocketObserver } from '../../helpers/socket-observers';
import { isName } from '../options';
import { Checks } from './checks';
import { ANY_USER, EVERYONE, recheckHints, subjectOf } from './recheck';

const RETRY_AFTER = 1000;
const SCOPE_TIMEOUT = 5000;

export type Rescope = (timeout: number, isExcused?: (error: unknown) => boolean) => Promise<void>;

const bySocket = new WeakMap<Socket, SocketAccess>();

/** Those whose controller has `authorized`. An earlier guard cannot tell from its socket. */
export const authorizedNamespaces = new WeakSet<Namespace>();

/** Has one socket checked at each `recheck` that concerns it, from its first guard until its end. */
export class SocketAccess implements SocketObserver {
  readonly checks: Checks;
  #socket: Socket;
  #userId: string | undefined;
  /** Those who were rechecked while it was not known whose socket this is. */
  #recheckedUsers: Set<string> | undefined;
  #isGuardAsking = false;
  #isFailureTemporary = false;
  #hasEnded = false;
  #stopHearingEveryone: () => void;
  #stopHearingUser: (() => void) | undefined;

  static of(socket: Socket): SocketAccess {
    return getOrMake(bySocket, socket, () => new SocketAccess(socket));
  }

  /** Includes the scopes of the socket's feeds and live values in its checks. */
  static watchScopes(socket: Socket, rescope: Rescope): void {
    // A guard, a last hook or an emitter may read a live value, but none of them subscribes.
    if (!socket.connected) return;
    const access = SocketAccess.of(socket);
    access.checks.runScopes ??= (isExcused) => rescope(SCOPE_TIMEOUT, isExcused);
    access.identify();
  }

  private constructor(socket: Socket) {
    this.#socket = socket;
    this.checks = new Checks(socket);
    this.#stopHearingEveryone = this.#listen(EVERYONE, (label) => this.#onRecheck(label));
    this.#stopHearingUser = this.#listen(ANY_USER, (userId) => this.#onAnyUser(userId!));
    observeSocket(socket, this);
    // The driver may be an older copy of the package, which tells no observer.
    socket.once('disconnect', () => this.ended());
  }

  /**
   * Runs the body of a guard, which adds a condition if it admits the socket. Its verdict may be
   * older than a `recheck` that came meanwhile, so the socket also awaits the check for that one.
   *
   * @param isFailureTemporary Whether the client should come again if `ask` throws or hangs.
   */
  async guard(ask: () => Promise<boolean>, isFailureTemporary: boolean): Promise<boolean> {
    const { checks } = this;
    this.#isFailureTemporary = isFailureTemporary;
    this.#isGuardAsking = true;
    const isAdmitted = await checks.inTurn(ask);
    this.#isGuardAsking = false;
    if (isAdmitted && checks.waiting) {
      this.#isFailureTemporary = true;
      await checks.waiting;
      if (checks.isFailing) throw this.guardFailure()!;
    }
    this.#isFailureTemporary = false;
    return isAdmitted;
  }

  /** Notes whose socket it is, if that is known, so that other users' rechecks pass it by. */
  identify(id: unknown = (this.#socket.data as { user?: { id?: unknown } }).user?.id): void {
    if (this.#hasEnded || !isName(id) || String(id) === this.#userId) return;
    this.#userId = String(id);
    this.#stopHearingUser?.();
    this.#stopHearingUser = this.#listen(subjectOf(id), (label) => this.#onRecheck(label));
    if (this.#recheckedUsers?.has(this.#userId)) void this.checks.request();
    this.#recheckedUsers = undefined;
  }

  /** Has the client told the error of the guard that is asking, as with any other guard. */
  passOnFailure(): void {
    this.#isFailureTemporary = false;
  }

  guardFailure(): ControllerError | undefined {
    if (!this.#isFailureTemporary) return undefined;
    const details = { retryAfter: RETRY_AFTER };
    return new ControllerError('UNAVAILABLE', 'Access cannot be checked now', details);
  }

  ended(): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.checks.stop();
    this.#stopHearingEveryone();
    this.#stopHearingUser?.();
  }

  #listen(subject: string, listener: (detail: string | null) => unknown): () => void {
    const { nsp } = this.#socket;
    return recheckHints(nsp.server).listen(nsp, subject, listener);
  }

  #onRecheck(label: string | null): Promise<void> | undefined {
    const { nsp } = this.#socket;
    if (label === null) return this.#recheck();
    // A driver that is an older copy of the package gives no label.
    const own = controllerAt(nsp.server, nsp.name)?.label;
    return own === undefined || own === label ? this.#recheck() : undefined;
  }

  #recheck(): Promise<void> | undefined {
    const checked = this.checks.request();
    // The guard will hold the socket back, so `recheck` need not wait for it.
    return this.#isGuardAsking ? undefined : checked;
  }

  #onAnyUser(userId: string): Promise<void> | undefined {
    (this.#recheckedUsers ??= new Set()).add(userId);
    // A later guard, or `connected`, may have set `data.user`.
    if (!this.#isGuardAsking) this.identify();
    if (this.#userId === undefined && this.#socket.connected) {
      this.#stopHearingUser?.();
      this.#stopHearingUser = this.#recheckedUsers = undefined;
    }
    return this.#userId === userId ? this.#recheck() : undefined;
  }
}
