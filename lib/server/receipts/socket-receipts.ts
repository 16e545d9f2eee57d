import { createHash } from 'node:crypto';
import { isId, type RequestFrame } from '../../protocol/frames';
import { emptyWeight } from '../../protocol/snapshot';
import { idleAfter, type Timer } from '../../helpers/timers';
import type { CallingSocket } from '../call/calling-socket';
import type { FrameSender, RetriedCalls } from '../call/frames/frame-reply';
import type { DetachedCalls } from './detached-calls';
import { Receipts, type RunningAttempt } from './receipts';
import { type AttemptSource, RetriedReply } from './retried-reply';
import type { ReceiptStore } from '../receipt-store/store';
import { TICKET_INTERVAL } from '../receipt-store/tickets';

/** Handed out while the store is out of reach. No store has it, so a call with it is sent again. */
const NO_TICKET = '-';
const TICKET = /^[\w-]{1,32}$/;
const MAX_DONE = 1000;
/** A client has one hello open at a time, and a few if it loads several copies of the package. */
const MAX_OPEN_HELLOS = 16;

export function isKey(value: unknown): value is string {
  return typeof value === 'string' && value.length >= 16 && value.length <= 64;
}

/** The retried calls of one socket, from its hello on. See "Retries" in docs/protocol.md. */
export class SocketReceipts implements AttemptSource, RetriedCalls {
  readonly receipts: Receipts;
  readonly client: string;
  running: Map<number, RunningAttempt>;
  #key: string;
  /** Those of `running` that came on this socket. */
  #own = new Set<RunningAttempt>();
  #ticket = NO_TICKET;
  #timer: Timer;
  #openHellos = 0;
  #hasDisconnected = false;

  constructor(
    readonly caller: CallingSocket,
    readonly endpoint: FrameSender,
    store: ReceiptStore,
    key: string,
    private readonly detachedCalls: DetachedCalls,
  ) {
    this.#key = key;
    this.receipts = Receipts.of(store);
    // A receipt is of one namespace, whose guards protect it, and no store learns the key.
    const hash = createHash('sha256').update(JSON.stringify([caller.namespace, key]));
    this.client = hash.digest().toString('base64url', 0, 18);
    this.running = this.receipts.enter(this.client);
    this.#timer = idleAfter(TICKET_INTERVAL, () => {
      this.#timer!.refresh();
      void this.#sendTicket();
    });
  }

  greet(id: number, key: unknown): boolean {
    if (key !== this.#key || this.#openHellos >= MAX_OPEN_HELLOS) return false;
    this.#openHellos++;
    void this.#sendTicket(id).then(() => this.#openHellos--);
    return true;
  }

  replyTo(frame: RequestFrame): RetriedReply | undefined {
    const { k, d, c } = frame;
    if (c || (k !== this.#ticket && !(typeof k === 'string' && TICKET.test(k)))) return undefined;
    const isSound = d === undefined || (Array.isArray(d) && d.length <= MAX_DONE && d.every(isId));
    return isSound ? new RetriedReply(this, frame) : undefined;
  }

  askToResend(id: number, ticket: string): Promise<void> {
    return this.#sendTicket(id, ticket);
  }

  noteRunning(attempt: RetriedReply): void {
    this.#own.add(attempt);
    // Its method has disconnected the socket before its first `await`.
    if (this.#hasDisconnected && this.#own.size === 1) {
      this.running = this.receipts.enter(this.client);
      this.disconnect();
    }
    this.running.set(attempt.id, attempt);
  }

  noteEnd(attempt: RetriedReply): void {
    this.running.delete(attempt.id);
    this.#own.delete(attempt);
    if (this.#hasDisconnected && !this.#own.size) this.#leave();
  }

  disconnect(): void {
    this.#hasDisconnected = true;
    clearTimeout(this.#timer);
    if (!this.#own.size) return this.#leave();
    this.detachedCalls.add(this.#own, this.caller.calls.pendingBytes);
  }

  #leave(): void {
    this.detachedCalls.delete(this.#own);
    this.receipts.leave(this.client);
  }

  /** With an id, it answers that frame. Without, it sends only a ticket that the client lacks. */
  async #sendTicket(r?: number, outdated?: string): Promise<void> {
    const previous = this.#ticket;
    const warn = (problem: Error): void => this.caller.report(problem, 'receipts');
    const k = await this.receipts.tickets.latest(outdated, warn).catch((error: unknown) => {
      this.receipts.report(error, this.caller);
      if (outdated) throw error;
      return previous;
    });
    this.#ticket = k;
    if (r !== undefined) this.endpoint.send({ r, k }, emptyWeight());
    else if (k !== previous) this.endpoint.send({ k }, emptyWeight());
  }
}
