import type { Socket } from 'socket.io-client';
import { ControllerError } from '../protocol/errors';
import {
  BATCH_EVENT,
  type Frame,
  isCallbackFrame,
  isId,
  isItemsFrame,
  isRecord,
  MAX_CURSOR_LENGTH,
} from '../protocol/frames';
import { FunctionExchange } from '../protocol/function-exchange';
import { BYTES_PER_CHARACTER, emptyWeight } from '../protocol/snapshot';
import { after } from '../protocol/timers';
import { Channel } from './channel';
import { ID_BASE } from './copies';
import { listen, type Stop } from './listening';
import { type Owner, type Request, stopReasonOf, unsendable } from './request';
import { SendQueue } from './send-queue';
import { SocketStatus } from './status';
import { Tickets } from './tickets';

/** One socket's requests, from the moment they are made until they settle. */
export class Caller {
  readonly status: SocketStatus;
  #socket: Socket;
  #channel: Channel;
  #queue: SendQueue;
  #tickets: Tickets;
  #owners: Owner[] = [];
  #stops: Stop[] = [];
  #pending = new Map<number, Request>();
  #lastId = ID_BASE;
  #batch = true;
  #functions = new FunctionExchange(
    (frame, weight) => this.#channel.send(frame, weight, this.#batch),
    () => this.nextId(),
  );

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#channel = new Channel(socket);
    this.#tickets = new Tickets(socket, (h) => {
      const i = this.nextId();
      this.signal({ i, h });
      return i;
    });
    this.#queue = new SendQueue(
      socket,
      (request) => !request.isRetried || this.#tickets.isAnswered(),
      (request) => this.#send(request),
    );
    this.status = new SocketStatus(socket);
  }

  /** Gets the errors that have no call to reject. The newest client's `onError` is the socket's. */
  readonly report = (error: unknown): void => {
    const onError = this.#owners.find((owner) => owner.onError)?.onError;
    if (onError) onError(error);
    else console.error('socket.io-driver:', error);
  };

  /** Serves one more client. The socket has our listeners for as long as there is one. */
  join(owner: Owner): Stop {
    if (this.#owners.unshift(owner) === 1) this.#stops = this.#attach();
    return () => {
      for (const request of this.#pending.values()) {
        if (request.settings.owner === owner) this.cancel(request, owner.disposal);
      }
      this.#owners = this.#owners.filter((other) => other !== owner);
      if (this.#owners.length) return;
      for (const stop of this.#stops) stop();
      this.#disconnect();
    };
  }

  #attach(): Stop[] {
    const socket = this.#socket;
    const failAll = (error: unknown, which: (request: Request) => unknown): void => {
      for (const request of this.#pending.values()) if (which(request)) this.#fail(request, error);
    };
    return [
      ...this.status.watch({
        lost: (error) => this.#lost(error),
        refused: (error) => failAll(error, (request) => !request.isRepeat),
        ended: (error) => failAll(error, (request) => request.isRepeat),
      }),
      ...this.#queue.attach(),
      listen(socket, BATCH_EVENT, (payload: unknown) => {
        for (const frame of Array.isArray(payload) ? payload : [payload]) this.#receive(frame);
      }),
    ];
  }

  nextId(): number {
    return --this.#lastId;
  }

  /** Sends a request as soon as the socket is connected. Its functions last for `lifetime` ms. */
  start(request: Request, args: unknown[], lifetime: number): void {
    const { frame, settings } = request;
    const { signal, owner } = settings;
    if (owner.disposal || signal?.aborted) return request.reject(stopReasonOf(settings));
    this.#pending.set(frame.i, request);
    this.#batch = settings.batch;
    this.limit(request);
    if (signal) {
      const abort = (): void => this.cancel(request, signal.reason);
      signal.addEventListener('abort', abort);
      request.stopListening = () => signal.removeEventListener('abort', abort);
    }
    // Functions outlive their call, but not their client.
    for (let i = 0; i < args.length; i++) {
      const argument = args[i];
      if (typeof argument !== 'function') continue;
      args[i] = (...values: unknown[]): unknown => owner.disposal ?? argument(...values);
    }
    try {
      request.weight = this.#functions.pack(frame, args, lifetime);
    } catch (error) {
      return this.#fail(request, unsendable(error));
    }
    if (request.receive) request.weight.bytes += MAX_CURSOR_LENGTH * BYTES_PER_CHARACTER;
    else request.isRetried = settings.retry && !frame.c;
    this.#queue.add(request);
  }

  /** Starts the request's time limit. */
  limit(request: Request, error?: ControllerError): void {
    const { timeout } = request.settings;
    clearTimeout(request.timer);
    request.timer = after(timeout, () => {
      const { current, cause } = this.status;
      let message = `No answer to "${request.frame.e}" in ${timeout} ms`;
      if (current !== 'connected') message += `. The socket's status is "${current}"`;
      if (cause) message += `. ${cause.message}`;
      this.cancel(request, error ?? new ControllerError('TIMEOUT', message, cause?.details));
    });
  }

  #send(request: Request): void {
    try {
      if (request.isRetried) this.#tickets.stamp(request);
      request.prepare?.();
      this.#channel.send(request.frame, request.weight!, request.settings.batch);
    } catch (error) {
      this.#fail(request, unsendable(error));
    }
  }

  /** Sends a frame that is of no use on a later connection. */
  signal(frame: Frame): void {
    this.#channel.send(frame, emptyWeight(), this.#batch);
  }

  #lost(error: ControllerError): void {
    for (const request of this.#pending.values()) {
      if (this.#queue.unsent.has(request)) {
        // A call that never left waits for the next connection, if one is coming.
        if (!this.#socket.active && !request.isRepeat) this.#fail(request, error);
        continue;
      }
      this.#channel.withdraw(request.frame);
      if (request.survives?.() ?? request.frame.k) request.isRepeat = true;
      else this.#fail(request, error);
    }
    this.#queue.refill(this.#pending.values());
    this.#disconnect();
  }

  #disconnect(): void {
    this.#tickets.disconnect();
    this.#functions.disconnect(this.#pending);
  }

  #receive(frame: unknown): void {
    if (isCallbackFrame(frame)) return this.#functions.receive(frame, this.report);
    if (!isRecord(frame) || 'f' in frame || !(isId(frame.r) || frame.x || frame.k)) {
      return this.report(new ControllerError('INVALID_INPUT', 'The server sent a malformed frame'));
    }
    const id = frame.r as number;
    const request = this.#pending.get(id);
    // Socket.IO may hand over the last packets of one connection when the next one opens.
    if (request && this.#queue.unsent.has(request)) return;
    if (isItemsFrame(frame)) return request?.receive?.(frame);
    // With a call's id, a ticket says that the call's own was out of date, and that it did not run.
    if (this.#tickets.receive(frame)) return request ? this.#send(request) : this.#queue.flush();
    if (request?.isRetried) this.#tickets.finish(request);
    if (!frame.x) {
      this.#functions.held.unpin(id);
      if (request?.receive) this.#functions.held.release(id);
      return request && this.#take(request).resolve(frame.v);
    }
    const { code, message, details } = frame.x as Record<string, unknown>;
    const text = (value: unknown): string => (typeof value === 'string' ? value : 'INTERNAL');
    const error = new ControllerError(text(code), text(message), details);
    if (request) return void (request.outlasts?.(error) || this.#fail(request, error));
    // The server also answers a call that was given up, and those of other copies of this package.
    // Anything else refuses a callback or a batch.
    const isOurs = !isId(id) || (id < ID_BASE && id >= this.#lastId);
    if (isOurs && code !== 'DISCONNECTED') this.report(error);
  }

  #take(request: Request): Request {
    this.#pending.delete(request.frame.i);
    clearTimeout(request.timer);
    request.stopListening?.();
    return request;
  }

  #fail(request: Request, error: unknown): void {
    this.#functions.held.release(request.frame.i);
    this.#queue.unsent.delete(request);
    this.#take(request).reject(error);
  }

  /** Fails a request that is still open, and tells the server if it has left. */
  cancel(request: Request, error?: unknown): void {
    const { frame } = request;
    if (!this.#pending.has(frame.i)) return;
    const hasLeft = !this.#queue.unsent.has(request) && !this.#channel.withdraw(frame);
    if (hasLeft) this.signal({ q: frame.i });
    this.#fail(request, error);
  }
}
