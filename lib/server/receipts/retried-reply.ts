import { setTimeout as sleep } from 'node:timers/promises';
import type { Failure } from '../../protocol/errors';
import type { RequestFrame, ResultFrame } from '../../protocol/frames';
import { emptyWeight, snapshot } from '../../protocol/snapshot';
import type { Call } from '../call/call';
import type { CallingSocket } from '../call/calling-socket';
import { FrameReply, type FrameSender, type OpenRequest } from '../call/frames/frame-reply';
import type { OpenCall } from '../call/socket-calls';
import { answerOf, refusalFor, type Verdict } from './outcomes';
import type { Receipts, RunningAttempt, Waiter } from './receipts';
import type { Attempt, StoredAnswer } from '../receipt-store/store';
import { delayAfter, LOOKS_IN_ORDER, waitFor } from './waiting';

/** What an attempt needs of the socket that it came on. */
export interface AttemptSource {
  readonly caller: CallingSocket;
  readonly endpoint: FrameSender;
  readonly receipts: Receipts;
  readonly client: string;
  readonly running: Map<number, RunningAttempt>;
  /** Tells the client to send a call again, with a later ticket than this. Rejects if there is none. */
  askToResend(id: number, ticket: string): Promise<void>;
  /** These two keep `running`. */
  noteRunning(attempt: RetriedReply): void;
  noteEnd(attempt: RetriedReply): void;
}

/**
 *     asking    it does not have the receipt
 *     granted   it has, and gives it back if the connection ends now
 *     started   its method has been entered, so no other attempt may ever run
 *     settled   the store has been told how it ended
 */
type State = 'asking' | 'granted' | 'started' | 'settled';

/** One attempt at a retried call: it runs if it gets the receipt, and else answers from that. */
export class RetriedReply extends FrameReply implements Attempt, RunningAttempt {
  declare readonly id: number;
  readonly ticket: string;
  call!: Call;
  waiters: Set<Waiter> | undefined;
  #source: AttemptSource;
  #frame: RequestFrame;
  #state: State = 'asking';
  #verdict!: Verdict | Promise<Verdict>;
  #argumentBytes = 0;
  #isListed = false;
  #looks = 0;
  #stopWaiting: (() => void) | undefined;

  constructor(source: AttemptSource, frame: RequestFrame) {
    super(source.endpoint, frame.i);
    this.ticket = frame.k as string;
    this.#source = source;
    this.#frame = frame;
  }

  get client(): string {
    return this.#source.client;
  }

  get outlivesSocket(): boolean {
    return this.#state === 'started';
  }

  claim(call: Call, argumentBytes: number): void {
    this.call = call;
    this.#argumentBytes = argumentBytes;
    const verdict = this.#ask(this.#frame.d);
    this.#verdict = verdict instanceof Promise ? this.#askWhileInOrder(verdict) : verdict;
  }

  /** Later calls wait until the store has answered. */
  proceed(run: () => void): void {
    const verdict = this.#verdict;
    if (!(verdict instanceof Promise)) return this.#follow(verdict, run);
    const { calls } = this.#source.caller;
    this.call.keepOpen();
    calls.hold();
    void verdict.then((it) => this.#follow(it, run)).finally(() => calls.release());
  }

  noteStart(): void {
    if (this.#state === 'granted') this.#state = 'started';
  }

  leaveForRepeat(): boolean {
    if (this.#state === 'started') return false;
    this.#settle('released');
    return true;
  }

  override resolve(values: unknown[]): void {
    this.#answer(values[0], undefined);
  }

  override reject(failure: Failure): void {
    if (this.#state === 'granted' && !this.#source.caller.socket.connected)
      this.#settle('released');
    else this.#answer(undefined, failure);
  }

  override track(call: OpenRequest): void {
    super.track(call);
    this.#list();
  }

  override forget(call: OpenCall): void {
    super.forget(call);
    this.#stopWaiting?.();
    this.#settle('lost');
  }

  #ask(done?: readonly number[]): Verdict | Promise<Verdict> {
    const { receipts, running, caller } = this.#source;
    // The store may have forgotten a call that has been running for long.
    if (running.size && running.has(this.id)) return 'running';
    const claim = receipts.store.claim(this, done);
    if (claim === 'granted') this.#state = 'granted';
    if (!(claim instanceof Promise)) return claim;
    return claim.then(
      (verdict) => {
        if (verdict !== 'granted') return verdict;
        this.#state = 'granted';
        if (this.call.hasEnded) this.#settle('released');
        else this.#list();
        return verdict;
      },
      (error: unknown) => (receipts.report(error, caller), 'unreachable'),
    );
  }

  async #askWhileInOrder(first: Promise<Verdict>): Promise<Verdict> {
    let verdict = await first;
    while (verdict === 'running' && this.#looks < LOOKS_IN_ORDER) {
      if (this.#source.running.has(this.id)) break;
      await sleep(delayAfter(this.#looks++));
      if (!this.call.hasEnded) verdict = await this.#ask();
    }
    return verdict;
  }

  #follow(verdict: Verdict, run: () => void): void {
    const { call } = this;
    if (call.hasEnded) return;
    if (verdict === 'granted') return run();
    if (verdict === 'running') return this.#wait(run);
    const isRepeat = !!this.#frame.p;
    if (typeof verdict !== 'string') return this.#replay(verdict);
    if (verdict !== 'outdated' || isRepeat) return call.fail(refusalFor(verdict, isRepeat));
    call.keepOpen();
    this.#source.askToResend(this.id, this.ticket).then(
      () => call.end(),
      () => this.#follow('unreachable', run),
    );
  }

  #wait(run: () => void): void {
    const { call } = this;
    const askAgain = (): void => {
      const verdict = this.#ask();
      if (verdict instanceof Promise) void verdict.then((it) => this.#follow(it, run));
      else this.#follow(verdict, run);
    };
    call.keepOpen();
    const first = this.#source.running.get(this.id);
    if (first) {
      this.#stopWaiting = waitFor(first, call, (outcome) =>
        outcome === 'released' ? askAgain() : this.#follow(outcome, run),
      );
    } else {
      const timer = setTimeout(askAgain, delayAfter(this.#looks++));
      this.#stopWaiting = () => clearTimeout(timer);
    }
  }

  #replay({ value, failure, table }: StoredAnswer): void {
    try {
      this.#answer(value, failure, table);
      this.call.end();
    } catch (error) {
      this.call.fail(error);
    }
  }

  /** Throws, with nothing stored, if the answer cannot be sent. Only a stored one has a table yet. */
  #answer(value: unknown, failure: Failure | undefined, table?: unknown): void {
    const r = this.id;
    const weight = emptyWeight(this.endpoint.hasRichValues);
    const v = snapshot(value, weight);
    const x = failure && (snapshot(failure, weight) as Failure);
    const frame: ResultFrame = x ? { r, x } : v === undefined ? { r } : { r, v };
    if (table) frame.y = snapshot(table, weight) as ResultFrame['y'];
    this.endpoint.send(frame, weight);
    this.#settle(answerOf(this.#source.caller, frame, weight, this.#argumentBytes));
  }

  /** Lets a repeat on this process find it. One that is answered within its tick needs none of this. */
  #list(): void {
    if (this.#isListed || this.#state === 'asking' || this.#state === 'settled') return;
    this.#isListed = true;
    this.#source.noteRunning(this);
  }

  #settle(outcome: Parameters<Waiter>[0]): void {
    if (this.#state === 'asking' || this.#state === 'settled') return;
    this.#state = 'settled';
    const { receipts, caller } = this.#source;
    const written =
      outcome === 'released'
        ? receipts.store.release(this)
        : receipts.store.finish(this, outcome === 'lost' ? undefined : outcome);
    if (written) caller.calls.delayShutdown(written.catch((e) => receipts.report(e, caller)));
    if (!this.#isListed) return;
    this.#source.noteEnd(this);
    const { waiters = [] } = this;
    this.waiters = undefined;
    for (const waiter of waiters) waiter(outcome);
  }
}
