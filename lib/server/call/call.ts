import { emitsItsItems, type AnyFunction, Cursor, StreamRequest } from '../../definition/shape';
import { type Failure, failureOf } from '../../protocol/errors';
import { attempt } from '../../helpers/thenable';
import type { Method, Route } from '../program/program';
import { callChannels, type CallMessage } from '../support/diagnostics';
import { disconnected, Refusal, sendFailure } from '../support/failures';
import type { Report } from '../support/reporting';
import type { CallingSocket } from './calling-socket';
import { CallView } from './current-call';
import { emitResult } from './emit-result';
import { checkBacklog, checkStreams } from './limits';
import { AckReply, NO_REPLY, type Reply } from './reply';
import type { OpenCall } from './socket-calls';
import { HeldSources } from './stream/held-sources';
import { isBeingRead, isPrematureClose, isStream, type Source } from './stream/producer';
import { checkNotObservable, notAStream, onlyAStream } from './stream/refusals';
import { Stream } from './stream/stream';

/**
 * A call only moves down this list, and `fail` ends it from anywhere.
 *
 *     received    in `socket.use` middleware, or before the limits
 *     admitted    counted as pending; it may wait for `connected` or a context switch
 *     running     its middleware or method has been entered
 *     returned    those have returned; a method that declares a callback may still answer
 *     streaming   what they returned is a stream, whose producer has not finished
 *     ended       it holds nothing any more
 *
 * Apart from these, it is answered at most once and aborted at most once, in any state.
 */
type State = 'received' | 'admitted' | 'running' | 'returned' | 'streaming' | 'ended';

/** Ends a call whose method has let go of its callback without ever calling it. */
const unanswered = new FinalizationRegistry<Call>((call) => call.end());

const streamEnded = (): Refusal => disconnected('The stream has ended');

/** One incoming event, from its arrival to its answer. Only this file changes its state. */
export class Call implements OpenCall {
  /** Without the acknowledgement. Middleware may replace them. */
  args: unknown[];
  #state: State = 'received';
  #isAnswered = false;
  #event = '';
  #reply: Reply;
  #hasOwnListener = false;
  /** The method that gives the answer, once it is known. */
  #method: Method | undefined;
  #report: Report;
  #lastReported: { error: unknown } | undefined;
  /** What it counts for in `pendingBytes`; -1 unless it was admitted. */
  #size = -1;
  /** The callback that the method declares. Once that is awaited, only the method may hold it. */
  #callback: AnyFunction | 'undeclared' | 'awaited' | undefined;
  #passTurn: (() => void) | undefined;
  #abort: AbortController | undefined;
  #abortReason: Refusal | undefined;
  #trace: CallMessage | undefined;
  #view: CallView | undefined;
  #stream: Stream | undefined;
  #sources: HeldSources | undefined;

  constructor(
    readonly caller: CallingSocket,
    /** `[event, ...args]`, as `socket.use` middleware sees and may change it. */
    readonly packet: unknown[],
    reply: Reply = NO_REPLY,
  ) {
    this.args = packet;
    this.#reply = reply;
    this.#report = caller.program.report;
  }

  get event(): string {
    return this.#event;
  }

  get reply(): Reply {
    return this.#reply;
  }

  /** Whether a `socket.on` listener of the application gets it too. */
  get hasOwnListener(): boolean {
    return this.#hasOwnListener;
  }

  get hasReturned(): boolean {
    return !this.#isBeforeStart && this.#state !== 'running';
  }

  get hasEnded(): boolean {
    return this.#state === 'ended';
  }

  get outlivesSocket(): boolean {
    return this.#state !== 'streaming' && !!this.#reply.outlivesSocket;
  }

  get holdsTurn(): boolean {
    return this.#passTurn !== undefined;
  }

  get abortReason(): Refusal | undefined {
    return this.#abortReason;
  }

  get signal(): AbortSignal {
    this.#abort ??= new AbortController();
    if (this.#abortReason) this.#abort.abort(this.#abortReason);
    this.keepOpen();
    return this.#abort.signal;
  }

  get cursor(): Cursor | undefined {
    return this.#reply.items?.after ?? undefined;
  }

  get streamRequest(): StreamRequest | undefined {
    const { items } = this.#reply;
    return (
      items && {
        isLive: !!this.#method?.isLive,
        isRepeat: items.after !== undefined,
        startAfter: (it) => items.startAfter(it),
      }
    );
  }

  /** What the innermost middleware was given, and so what `currentCall()` gives. */
  get view(): CallView {
    return this.#view ?? this.renewView();
  }

  /** What is put here is closed when the call fails, or its stream ends. */
  get sources(): HeldSources {
    return (this.#sources ??= new HeldSources(this));
  }

  get #isBeforeStart(): boolean {
    return this.#state === 'received' || this.#state === 'admitted';
  }

  /** Takes the name, the arguments and the acknowledgement from the packet as it now stands. */
  readPacket(): void {
    const { packet } = this;
    const name = packet[0];
    const last = packet[packet.length - 1];
    this.#event = typeof name === 'string' ? name : typeof name === 'number' ? String(name) : '';
    if (this.#reply.kind !== 'frame') {
      this.#reply =
        typeof last === 'function' ? new AckReply(this.caller, last as AnyFunction) : NO_REPLY;
    }
    const end = packet.length - (this.#reply.kind === 'ack' ? 1 : 0);
    // Most calls have one argument, and a literal costs a fraction of `slice`.
    this.args = end === 2 ? [packet[1]] : packet.slice(1, end);
  }

  renewView(): CallView {
    return (this.#view = new CallView(this));
  }

  noteOwnListener(): void {
    this.#hasOwnListener = true;
  }

  assignRoute(route: Route): void {
    this.#method = route.own;
    this.#report = route.report;
  }

  assignMethod(method: Method): void {
    this.#method = method;
    this.#report = method.report;
  }

  /** received -> admitted */
  admit(size: number): void {
    this.#state = 'admitted';
    this.#size = size;
    this.caller.calls.addPending(size);
  }

  /** Lets a disconnection, a cancel frame and a shutdown find a call that goes on. */
  keepOpen(): void {
    if (this.#state === 'ended') return;
    this.caller.calls.track(this);
    this.#reply.track?.(this);
  }

  /** admitted -> running. `run` must lead to `succeed` or `fail`. */
  start(run: (call: Call, route: Route) => void, route: Route): void {
    this.#state = 'running';
    const trace = this.#beginTrace();
    if (trace) callChannels.start.runStores(trace, () => run(this, route));
    else run(this, route);
  }

  /** received or admitted -> ended, for an event that only the application's listeners get. */
  leaveTo(tellListeners: (call: Call) => void): void {
    this.#state = 'running';
    tellListeners(this);
    if (this.#reply.kind === 'frame') this.#answer([]);
    this.end();
  }

  /** `pass` runs when its handler starts, or when it ends without. See turns.ts. */
  holdTurn(pass: () => void): void {
    this.#passTurn = pass;
  }

  passTurn(): void {
    this.#passTurn?.();
    this.#passTurn = undefined;
  }

  /** The callback for a method that answers by itself. It never throws: a timer may call it. */
  makeCallback(isDeclared: boolean): AnyFunction {
    const callback = (...values: unknown[]): void => {
      try {
        this.#answer(values);
      } catch (error) {
        this.answerFailure(error);
      }
      if (this.#state === 'returned') this.end();
    };
    this.#callback = isDeclared ? callback : 'undeclared';
    return callback;
  }

  /** running -> returned, and on to ended unless the method streams or is yet to use its callback. */
  succeed(value: unknown): void {
    const callback = this.#callback;
    const method = this.#method;
    this.#state = 'returned';
    this.#callback = undefined;
    const isLeftToListener = this.#hasOwnListener && !method && this.#reply.kind !== 'frame';
    try {
      if (isStream(value)) return this.#openStream(value);
      checkNotObservable(value, this.#event);
      if (this.#reply.items) throw notAStream(this.#event);
      if (method?.emit) emitResult(this.caller.socket, method.emit, value);
      if (value !== undefined) this.#answer([value]);
      else if (typeof callback === 'function') return this.#awaitCallback(callback);
      else if (!callback && !isLeftToListener) this.#answer([]);
      this.end();
    } catch (error) {
      this.fail(error);
    }
  }

  fail(error: unknown, isReported = true): void {
    this.answerFailure(error, isReported);
    if (this.#sources) this.#stopStreams(streamEnded());
    if (this.#state !== 'streaming') this.end();
  }

  failStream(error: unknown): void {
    if (!this.#abortReason) this.answerFailure(error);
    else if (!isPrematureClose(error)) this.reportError(error);
  }

  /** Tells `onError` and the caller of a failure. The method may still be running. */
  answerFailure(error: unknown, isReported = true): void {
    if (this.#isBeforeStart && this.#beginTrace()) callChannels.start.publish(this.#trace);
    if (this.#state !== 'ended') callChannels.fail(this.#trace, error);
    if (isReported) this.reportError(error);
    if (!this.#isAnswered) {
      this.#isAnswered = true;
      sendFailure(
        error,
        (failure) => this.#sendFailure(failure),
        (encodingError) => this.reportError(encodingError),
      );
    }
    if (this.#state !== 'streaming') return;
    this.#stopStreams(error instanceof Refusal ? error : streamEnded());
  }

  reportError(error: unknown): void {
    // Stopping on `signal` is what the method was asked to do.
    const isAbort = this.#abortReason && (error as Error | null)?.name === 'AbortError';
    if (error instanceof Refusal || isAbort) return;
    // One error may come up through several layers of middleware.
    if (this.#lastReported && this.#lastReported.error === error) return;
    this.#lastReported = { error };
    this.#report(error, this.caller.namespace, this.#event, this.caller.socket);
  }

  /** A call that has not started never will. One that is running goes on until it returns. */
  abort(reason: Refusal): void {
    this.#abortSignal(reason);
    if (this.#isBeforeStart) this.fail(reason);
    else if (this.#state === 'streaming') this.#leaveStream(reason);
    else if (this.#callback === 'awaited') this.end();
  }

  leaveForRepeat(): void {
    this.#isAnswered ||= !!this.#reply.leaveForRepeat?.(!!this.#method?.cursor);
  }

  interrupt(reason: Refusal): void {
    if (!this.#isBeforeStart) this.answerFailure(reason);
    this.abort(reason);
  }

  /** any state -> ended */
  end(): void {
    if (this.#state === 'ended') return;
    this.#state = 'ended';
    this.passTurn();
    const { caller } = this;
    if (this.#callback === 'awaited') unanswered.unregister(this);
    caller.calls.forget(this);
    this.#reply.forget?.(this);
    if (this.#trace) callChannels.end.publish(this.#trace);
    // The answer to a frame is checked when its batch is written.
    if (this.#reply.kind !== 'frame') checkBacklog(caller);
    if (this.#stream) caller.calls.removeStream(this.#size);
    else if (this.#size >= 0) caller.calls.removePending(this.#size);
  }

  #abortSignal(reason: Refusal): void {
    this.#abortReason ??= reason;
    this.#abort?.abort(reason);
  }

  /** returned -> streaming -> ended. Throws, having closed the source, if nobody can take its items. */
  #openStream(source: Source): void {
    const { caller } = this;
    const { items } = this.#reply;
    const method = this.#method;
    const isWanted = items || method?.emit?.event || (method && emitsItsItems.has(method.handler));
    const refusal = isWanted
      ? (this.#abortReason ??
        (this.#isAnswered || !caller.socket.connected ? disconnected() : checkStreams(caller)))
      : onlyAStream(this.#event);
    this.#sources?.delete(source);
    if (refusal) {
      if (isWanted || !isBeingRead(source)) this.sources.add(source);
      throw refusal;
    }
    const stream = (this.#stream = new Stream(this, this.#method, items, source));
    this.#state = 'streaming';
    this.keepOpen();
    caller.calls.addStream();
    void stream.run().then(() => {
      attempt(
        () => this.#answer([]),
        (error) => this.answerFailure(error),
      );
      this.#sources?.closeAll();
      this.end();
    });
  }

  /** Leaving is how most streams end, so it is answered, but is no failure to trace or to emit. */
  #leaveStream(reason: Refusal): void {
    if (!this.#isAnswered) this.#reply.reject(failureOf(reason));
    this.#isAnswered = true;
    this.#stopStreams(reason);
  }

  /** The signal goes first: it is what wakes a generator that is parked on an `await`. */
  #stopStreams(reason: Refusal): void {
    this.#abortSignal(reason);
    this.#stream?.stop();
    this.#sources?.closeAll();
  }

  #beginTrace(): CallMessage | undefined {
    if (!callChannels.observed) return undefined;
    const { socket, namespace } = this.caller;
    return (this.#trace = { socket, namespace, event: this.#event, args: this.args });
  }

  /** Sends the answer, if none has gone yet. Throws if it cannot be encoded. */
  #answer(values: unknown[]): void {
    if (this.#isAnswered) return;
    this.#reply.resolve(values);
    this.#isAnswered = true;
    if (this.#trace) this.#trace.result = values[0];
  }

  #awaitCallback(callback: AnyFunction): void {
    if (this.#isAnswered || this.#abortReason) return this.end();
    this.#callback = 'awaited';
    unanswered.register(callback, this, this);
    this.keepOpen();
  }

  #sendFailure(failure: Failure): void {
    const { socket } = this.caller;
    const event = this.#method?.emit?.failure;
    if (event && socket.connected) emitResult(socket, { event }, failure);
    this.#reply.reject(failure);
  }
}
