import type { Socket } from 'socket.io-client';
import { isRecord } from '../../helpers/records';
import { attempt } from '../../helpers/thenable';
import { after } from '../../helpers/timers';
import { ControllerError } from '../../protocol/errors';
import {
  BATCH_EVENT,
  type CallbackFrame,
  type Frame,
  isCallbackFrame,
  isId,
  type ItemsFrame,
} from '../../protocol/frames';
import { FunctionExchange } from '../../protocol/function-exchange';
import { decodeFrame } from '../../protocol/rich';
import { BYTES_PER_CHARACTER, emptyWeight } from '../../protocol/snapshot';
import { isForeign, nextId } from '../copies';
import { listen, type Report, type Stop } from '../listening';
import type { ConnectionEvent } from '../status';
import { prepareArguments } from './arguments';
import { Channel } from './channel';
import { abortReasonOf, type Owner, type Request, unsendable } from './request';
import { isQueued, NEXT_STATE, type OpenState } from './request-states';
import { packForServer } from './rich-arguments';
import { RichQuestion } from './rich-question';
import { SendQueue } from './send-queue';
import { onAbort } from './signals';
import { Tickets } from './tickets';

interface Surroundings {
  /** Gets the errors that have no request to fail. */
  report: Report;
  describeStatus: () => string;
  /** Whether requests are to wait for the next connection, although the socket has one. */
  mustWait: () => boolean;
}

/** One socket's requests, from the moment they are made until they settle. */
export class RequestTracker {
  /** By id, in the order in which they were made. */
  #open = new Map<number, Request>();
  /** The id that each alias last stood for. The server uses the same few again. */
  #aliases = new Map<number, number>();
  /** Frames that belong to no request are batched as the last request was. */
  #isBatching = true;
  #socket: Socket;
  #report: Report;
  #describeStatus: () => string;
  #channel: Channel;
  #functions: FunctionExchange;
  #tickets: Tickets;
  #richQuestion = new RichQuestion({
    send: (question) => this.send(question),
    proceed: () => this.#queue.flush(),
  });
  #queue: SendQueue;
  #stopReceiving: Stop;

  constructor(socket: Socket, { report, describeStatus, mustWait }: Surroundings) {
    this.#socket = socket;
    this.#report = report;
    this.#describeStatus = describeStatus;
    this.#channel = new Channel(socket);
    this.#functions = new FunctionExchange(
      (frame, weight) => this.#channel.send(frame, weight, this.#isBatching),
      nextId,
    );
    this.#tickets = new Tickets(socket, (hello) => this.send(hello));
    this.#queue = new SendQueue(socket, {
      mayLeave: (request) => {
        if (mustWait()) return false;
        // Both questions leave together.
        const hasTicket = !request.wantsReceipt || this.#tickets.ask();
        return (!request.alternatives || this.#richQuestion.ask(request.alternatives)) && hasTicket;
      },
      send: (request) => this.#transmit(request),
    });
    this.#stopReceiving = listen(socket, BATCH_EVENT, (payload: unknown) => {
      for (const frame of Array.isArray(payload) ? payload : [payload]) this.#receive(frame);
    });
  }

  /** Sends a new request as soon as the socket is connected. */
  start(request: Request, args: unknown[]): void {
    const { frame, settings } = request;
    const aborted = abortReasonOf(settings);
    if (aborted) return this.#fail(request, aborted.error);
    frame.i = nextId();
    request.state = 'waiting';
    this.#open.set(frame.i, request);
    this.#isBatching = settings.batch;
    this.#startTimer(request);
    try {
      if (settings.signal) {
        request.stopWatchingSignal = onAbort(settings.signal, (why) => this.cancel(request, why));
      }
      this.#pack(request, prepareArguments(args, settings.owner));
      if (request.wantsReceipt) this.#tickets.ensureKey();
    } catch (error) {
      return this.#fail(request, unsendable(error));
    }
    // An argument's `toJSON` or getter may have cancelled it.
    if (this.#open.has(frame.i)) this.#queue.add(request);
  }

  /** Fails a request that is still open, and tells the server if it has left. */
  cancel(request: Request, error?: unknown): void {
    const { frame, state } = request;
    if (!this.#open.has(frame.i)) return;
    if (!isQueued(state) && !this.#channel.withdraw(frame)) this.send({ q: frame.i });
    this.#fail(request, error);
  }

  cancelAllOf(owner: Owner): void {
    for (const request of this.#open.values()) {
      if (request.settings.owner === owner) this.cancel(request, owner.disposal);
    }
  }

  /** Sends a frame that is of no use on a later connection. */
  send(frame: Frame): void {
    if (this.#socket.connected) this.#channel.send(frame, emptyWeight(), this.#isBatching);
  }

  /** Moves each request as `NEXT_STATE` says. */
  disconnected(event: ConnectionEvent, cause: ControllerError | undefined): void {
    const returning: Request[] = [];
    for (const request of [...this.#open.values()]) {
      if (request.state === 'settled') continue;
      const next = NEXT_STATE[request.state as OpenState][event];
      if (next === request.state) continue;
      this.#channel.withdraw(request.frame);
      if (next === 'fails') {
        this.#fail(request, cause);
        continue;
      }
      request.state = next;
      if (next === 'resuming') clearTimeout(request.timer);
      returning.push(request);
    }
    this.#queue.putBack(returning.filter((request) => request.state !== 'settled'));
    this.#tickets.disconnect();
    this.#richQuestion.disconnect();
    this.#functions.disconnect(this.#open);
  }

  /** Takes it off the socket. */
  stop(): void {
    this.#queue.stop();
    this.#stopReceiving();
    this.#richQuestion.disconnect();
    this.#functions.disconnect();
  }

  #pack(request: Request, args: unknown[]): void {
    const { frame, settings } = request;
    const packed = packForServer(frame, args);
    if ('rich' in packed) request.alternatives = packed;
    else request.weight = packed;
    const lifetime = request.isStream ? Infinity : settings.timeout;
    this.#functions.hold(frame, args, lifetime);
  }

  #transmit(request: Request): void {
    const { frame, state, alternatives } = request;
    let { weight } = request;
    const isRepeat = state === 'repeating' || state === 'resuming';
    try {
      if (alternatives) weight = this.#richQuestion.fill(frame, alternatives, isRepeat);
      if (request.wantsReceipt) this.#tickets.stamp(frame, isRepeat);
      if (isRepeat) request.consumer.reopen?.();
      if (state === 'resuming') {
        request.state = 'resumable';
        this.#startTimer(request);
      } else {
        request.state = request.isStream || frame.k ? 'repeatable' : 'sent';
      }
      // A ticket or a cursor, and the ids of finished calls, were added after it was weighed.
      if (frame.k) weight!.bytes += `${frame.k}${frame.d}`.length * BYTES_PER_CHARACTER;
      this.#channel.send(frame, weight!, request.settings.batch);
    } catch (error) {
      this.#fail(request, unsendable(error));
    }
  }

  #receive(frame: unknown): void {
    if (isCallbackFrame(frame)) return this.#receiveCallback(frame);
    if (!isAnswer(frame)) {
      const error = new ControllerError('INVALID_INPUT', 'The server sent a malformed frame');
      return this.#report(error);
    }
    const id = (frame.r ?? this.#aliases.get(frame.g as number)) as number;
    // Also for a stream of another copy of this package, whose items must not be taken for ours.
    if (isId(frame.g)) this.#aliases.set(frame.g, id);
    const request = this.#open.get(id);
    // Socket.IO may hand over the last packets of one connection when the next one opens.
    if (request && isQueued(request.state)) return;
    if (this.#richQuestion.receive(frame)) return;
    try {
      if (request) frame = decodeFrame(frame);
    } catch (error) {
      return this.cancel(request!, error);
    }
    this.#receiveAnswer(id, request, frame as Record<string, unknown>);
  }

  #receiveCallback(frame: CallbackFrame): void {
    attempt(
      () => this.#functions.receive(decodeFrame(frame), this.#report, !!frame.z),
      this.#report,
    );
  }

  #receiveAnswer(id: number, request: Request | undefined, frame: Record<string, unknown>): void {
    if (Array.isArray(frame.s)) {
      if (request?.isStream) this.#receiveItems(request, frame as unknown as ItemsFrame);
    } else if (this.#tickets.receive(frame, request)) {
      // With a call's id, a ticket says that the call's own was out of date, and that it did not run.
      if (request) this.#transmit(request);
      else this.#queue.flush();
    } else if (frame.x) {
      this.#receiveFailure(id, request, errorOf(frame.x));
    } else {
      this.#receiveResult(id, request, frame.v);
    }
  }

  #receiveItems(request: Request, frame: ItemsFrame): void {
    clearTimeout(request.timer);
    request.state = frame.k === undefined ? 'sent' : 'resumable';
    if (frame.r && frame.g) this.send({ n: frame.r, g: frame.g });
    request.consumer.receive?.(frame);
  }

  #receiveResult(id: number, request: Request | undefined, value: unknown): void {
    // A call's functions outlive it, and a stream's end with it.
    if (request?.isStream) this.#functions.held.release(id);
    else this.#functions.held.unpin(id);
    if (!request) return;
    this.#settle(request);
    request.consumer.resolve(value);
  }

  #receiveFailure(id: number, request: Request | undefined, error: ControllerError): void {
    if (request) this.#postponeOrFail(request, error);
    // The server also answers a call that was given up, and those of other copies of this package.
    // Anything else refuses a callback or a batch.
    else if (error.code !== 'DISCONNECTED' && !isForeign(id)) this.#report(error);
  }

  #postponeOrFail(request: Request, error: ControllerError): void {
    const delay = request.state === 'resumable' ? request.consumer.delayAfter?.(error) : undefined;
    if (delay === undefined) return this.#fail(request, error);
    request.state = 'resuming';
    clearTimeout(request.timer);
    request.timer = after(delay, () => this.#queue.add(request));
  }

  #startTimer(request: Request): void {
    const { timeout } = request.settings;
    request.timer = after(timeout, () => {
      const status = this.#describeStatus();
      const message = `No answer to "${request.frame.e}" in ${timeout} ms. Status: ${status}`;
      this.cancel(request, new ControllerError('TIMEOUT', message));
    });
  }

  #fail(request: Request, error: unknown): void {
    this.#functions.held.release(request.frame.i);
    this.#queue.remove(request);
    this.#settle(request);
    request.consumer.reject(error);
  }

  #settle(request: Request): void {
    request.state = 'settled';
    this.#open.delete(request.frame.i);
    clearTimeout(request.timer);
    request.stopWatchingSignal?.();
  }
}

/** Whether it is a result, a failure, a stream's items or a ticket. */
function isAnswer(frame: unknown): frame is Record<string, unknown> {
  return isRecord(frame) && !('f' in frame) && (isId(frame.r ?? frame.g) || !!frame.x || !!frame.k);
}

function errorOf(failure: unknown): ControllerError {
  const { code, message, details } = failure as Record<string, unknown>;
  const text = (value: unknown): string => (typeof value === 'string' ? value : 'INTERNAL');
  return new ControllerError(text(code), text(message), details);
}
