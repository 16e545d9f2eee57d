import type { AnyFunction } from '../../definition/shape';
import type { Failure } from '../../protocol/errors';
import { callChannels, type CallMessage } from '../support/diagnostics';
import { Refusal, sendFailure } from '../support/failures';
import { checkBacklog } from './limits';
import type { FrameEndpoint } from './frame-endpoint';
import type { Method } from '../program/program';
import type { Report } from '../support/reporting';
import type { Session } from '../connection/session';

/** Ends a call whose method has let go of its callback without ever calling it. */
const unanswered = new FinalizationRegistry<Call>((call) => call.end());

/** One incoming event, from its arrival to its answer: who is answered, once, and what it holds. */
export class Call {
  event = '';
  args: unknown[];
  /** Socket.IO's callback, if a plain client asked for an answer. */
  ack: AnyFunction | undefined;
  /** How many of the socket's `use` middlewares it has passed. */
  screened = 0;
  /** Whether a listener of the application has had it. */
  heard = false;
  /** The method that gives the answer, once it is known. */
  method: Method | undefined;
  report: Report;
  /** Whether its middleware or method has been entered. */
  started = false;
  /** Whether those have returned or thrown. */
  settled = false;
  /** The callback that the method was given, until the method returns. */
  callback: AnyFunction | undefined;
  /** Whether the method declares a parameter for it, and so is taken to be running until it answers. */
  expectsCallback = false;
  passTurn: (() => void) | undefined;
  trace: CallMessage | undefined;
  abortReason: Refusal | undefined;
  #answered = false;
  #ended = false;
  #awaitsCallback = false;
  /** What it counts for in `pendingBytes`; -1 until it is admitted. */
  #size = -1;
  #abort: AbortController | undefined;
  #reported: { error: unknown } | undefined;

  constructor(
    readonly session: Session,
    /** `[event, ...args]`, as `socket.use` middleware sees and may change it. */
    readonly packet: unknown[],
    /** For a call from the typed client, with the id of its frame. */
    readonly link: FrameEndpoint | undefined,
    readonly id: number,
  ) {
    this.args = packet;
    this.report = session.program.report;
  }

  /** Takes the name, the arguments and the callback from the packet as it now stands. */
  read(): void {
    const { packet } = this;
    const name = packet[0];
    const last = packet[packet.length - 1];
    this.event = typeof name === 'string' ? name : typeof name === 'number' ? String(name) : '';
    this.ack = !this.link && typeof last === 'function' ? (last as AnyFunction) : undefined;
    this.args = packet.slice(1, this.ack ? -1 : undefined);
  }

  get ended(): boolean {
    return this.#ended;
  }

  get signal(): AbortSignal {
    this.#abort ??= new AbortController();
    if (this.abortReason) this.#abort.abort(this.abortReason);
    this.keepOpen();
    return this.#abort.signal;
  }

  admit(size: number): void {
    this.#size = size;
    this.session.pendingCalls++;
    this.session.pendingBytes += size;
    this.session.space.registry.calls.add();
  }

  /** Lets a disconnection, a cancel frame and a shutdown find a call that goes on. */
  keepOpen(): void {
    if (this.#ended) return;
    (this.session.openCalls ??= new Set()).add(this);
    this.link?.openCalls.set(this.id, this);
  }

  beginTrace(): CallMessage | undefined {
    if (!callChannels.observed) return undefined;
    const { socket, namespace } = this.session;
    return (this.trace = { socket, namespace, event: this.event, args: this.args });
  }

  /** Sends the answer, if none has gone yet. Throws if it cannot be encoded. */
  answer(values: unknown[]): void {
    if (this.#answered) return;
    if (this.link) this.link.resolve(this.id, values[0]);
    else this.ack?.(...values);
    this.#answered = true;
    if (this.trace) this.trace.result = values[0];
  }

  /** The callback for a method that answers by itself. It never throws: a timer may call it. */
  makeCallback(): AnyFunction {
    return (this.callback = (...values: unknown[]) => {
      try {
        this.answer(values);
      } catch (error) {
        this.answerFailure(error);
      }
      if (this.settled) this.end();
    });
  }

  /** Keeps a call pending whose method has returned and is yet to use its callback. */
  awaitCallback(callback: AnyFunction): void {
    if (this.#answered || this.abortReason) return this.end();
    this.#awaitsCallback = true;
    unanswered.register(callback, this, this);
    this.keepOpen();
  }

  reportError(error: unknown): void {
    // Stopping on `signal` is what the method was asked to do.
    const isAbort = this.abortReason && (error as Error | null)?.name === 'AbortError';
    if (error instanceof Refusal || isAbort) return;
    // One error may come up through several layers of middleware.
    if (this.#reported && this.#reported.error === error) return;
    this.#reported = { error };
    this.report(error, this.session.namespace, this.event, this.session.socket);
  }

  /** Tells `onError` and the caller of a failure. The method may still be running. */
  answerFailure(error: unknown, isReported = true): void {
    if (!this.started && this.beginTrace()) callChannels.start.publish(this.trace);
    if (!this.#ended) callChannels.fail(this.trace, error);
    if (isReported) this.reportError(error);
    if (this.#answered) return;
    this.#answered = true;
    sendFailure(
      error,
      (failure) => this.#sendFailure(failure),
      (encodingError) => this.reportError(encodingError),
    );
  }

  #sendFailure(failure: Failure): void {
    const { socket } = this.session;
    const event = this.method?.emit?.failure;
    if (event && socket.connected) socket.emit(event, failure);
    if (this.link) this.link.reject(this.id, failure);
    else this.ack?.({ error: failure });
  }

  fail(error: unknown, isReported = true): void {
    this.answerFailure(error, isReported);
    this.end();
  }

  /** Nobody waits for the answer any more. A call that has not started never will. */
  abort(reason: Refusal): void {
    this.abortReason ??= reason;
    this.#abort?.abort(reason);
    if (!this.started) this.fail(reason);
    else if (this.#awaitsCallback) this.end();
  }

  end(): void {
    if (this.#ended) return;
    this.#ended = this.settled = true;
    this.passTurn?.();
    const { session } = this;
    if (this.#awaitsCallback) unanswered.unregister(this);
    session.openCalls?.delete(this);
    session.waiting?.delete(this);
    this.link?.forget(this);
    if (this.trace) callChannels.end.publish(this.trace);
    checkBacklog(session);
    if (this.#size < 0) return;
    session.pendingCalls--;
    session.pendingBytes -= this.#size;
    session.space.registry.calls.remove();
  }
}
