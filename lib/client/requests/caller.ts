import type { Socket } from 'socket.io-client';
import { ControllerError } from '../../protocol/errors';
import { isRecord } from '../../helpers/records';
import {
  BATCH_EVENT,
  type Frame,
  isCallbackFrame,
  isId,
  type ItemsFrame,
} from '../../protocol/frames';
import { FunctionExchange } from '../../protocol/function-exchange';
import { BYTES_PER_CHARACTER, emptyWeight } from '../../protocol/snapshot';
import { after } from '../../helpers/timers';
import { isForeign, nextId } from '../copies';
import { listen, type Stop } from '../listening';
import { renewCredentials } from '../renewal';
import { type StatusObserver, type StatusReader, watchStatus } from '../status';
import { createChannel } from './channel';
import { type Owner, type Request, stopOf, unsendable } from './request';
import { createSendQueue } from './send-queue';
import { createTickets } from './tickets';

/** One socket's requests, from the moment they are made until they settle. */
export interface Caller {
  status: StatusReader;
  /** Sends a request as soon as the socket is connected. */
  start(request: Request, args: unknown[]): void;
  /** Fails a request that is still open, and tells the server if it has left. */
  cancel(request: Request, error?: unknown): void;
  /** Sends a frame that is of no use on a later connection. */
  send(frame: Frame): void;
  /** Cancels a client's requests. */
  release(owner: Owner): void;
  /** What takes it off the socket. */
  stops: Stop[];
}

/** @param report Gets the errors that have no call to reject. */
export function createCaller(
  socket: Socket,
  report: (error: unknown) => void,
  onStatus: () => void,
): Caller {
  const pending = new Map<number, Request>();
  /** Frames that belong to no call are batched as the last call was. */
  let batch = true;
  const [write, withdraw] = createChannel(socket);
  const send = (frame: Frame): unknown => socket.connected && write(frame, emptyWeight(), batch);
  const functions = new FunctionExchange((frame, weight) => write(frame, weight, batch), nextId);
  const tickets = createTickets(socket, send);

  const take = (request: Request): Request => {
    pending.delete(request.frame.i);
    clearTimeout(request.timer);
    request.settings.signal?.removeEventListener('abort', request.onAbort!);
    return request;
  };
  const fail = (request: Request, error: unknown): void => {
    functions.held.release(request.frame.i);
    unsent.delete(request);
    take(request).reject(error);
  };
  const cancel = (request: Request, error?: unknown): void => {
    const { frame } = request;
    if (!pending.has(frame.i)) return;
    if (!unsent.has(request) && !withdraw(frame)) send({ q: frame.i });
    fail(request, error);
  };

  const startTimer = (request: Request): void => {
    const { timeout } = request.settings;
    clearTimeout(request.timer);
    request.timer = after(timeout, () => {
      const [current, cause] = status();
      const state = cause ? `${current}. ${cause.message}` : current;
      const message = `No answer to "${request.frame.e}" in ${timeout} ms. Status: ${state}`;
      cancel(request, new ControllerError('TIMEOUT', message));
    });
  };

  const transmit = (request: Request): void => {
    const { frame, weight } = request;
    try {
      if (request.isRetried) tickets.stamp(request);
      if (request.isRepeat) request.reopen?.();
      if (request.isResumable) startTimer(request);
      if (frame.k) weight!.bytes += `${frame.k}${frame.d}`.length * BYTES_PER_CHARACTER;
      write(frame, weight!, request.settings.batch);
    } catch (error) {
      fail(request, unsendable(error));
    }
  };

  const start = (request: Request, args: unknown[]): void => {
    const { frame, settings } = request;
    const stop = stopOf(settings);
    if (stop) return request.reject(...stop);
    pending.set((frame.i = nextId()), request);
    batch = settings.batch;
    startTimer(request);
    settings.signal?.addEventListener(
      'abort',
      (request.onAbort = () => cancel(request, settings.signal!.reason)),
    );
    // Functions outlive their call, but not their client.
    args.forEach((argument, position) => {
      if (typeof argument !== 'function') return;
      args[position] = (...values: unknown[]): unknown =>
        settings.owner.disposal ?? argument(...values);
    });
    try {
      request.weight = functions.pack(frame, args, frame.w ? Infinity : settings.timeout);
    } catch (error) {
      return fail(request, unsendable(error));
    }
    request.isRetried = settings.retry && !frame.c && !frame.w;
    enqueue(request);
  };

  const receive = (frame: unknown): void => {
    if (isCallbackFrame(frame)) return functions.receive(frame, report);
    if (!isRecord(frame) || 'f' in frame || !(isId(frame.r) || frame.x || frame.k)) {
      return report(new ControllerError('INVALID_INPUT', 'The server sent a malformed frame'));
    }
    const id = frame.r as number;
    const request = pending.get(id);
    // Socket.IO may hand over the last packets of one connection when the next one opens.
    if (unsent.has(request!)) return;
    if (Array.isArray(frame.s)) return request?.receive?.(frame as unknown as ItemsFrame);
    // With a call's id, a ticket says that the call's own was out of date, and that it did not run.
    if (tickets.receive(frame, request)) return request ? transmit(request) : flush();
    if (!frame.x) {
      if (request?.frame.w) functions.held.release(id);
      else functions.held.unpin(id);
      return request && take(request).resolve(frame.v);
    }
    const { code, message, details } = frame.x as Record<string, unknown>;
    const text = (value: unknown): string => (typeof value === 'string' ? value : 'INTERNAL');
    const error = new ControllerError(text(code), text(message), details);
    if (request) fail(request, error);
    // The server also answers a call that was given up, and those of other copies of this package.
    // Anything else refuses a callback or a batch.
    else if (code !== 'DISCONNECTED' && !isForeign(id)) report(error);
  };

  const observe: StatusObserver = (what, cause) => {
    for (const request of what === 'changed' ? [] : pending.values()) {
      const { frame, isRepeat, isResumable } = request;
      const position = unsent.get(request);
      if (what !== 'lost') {
        if (what === (isRepeat ? 'ended' : 'refused')) fail(request, cause);
        continue;
      }
      // Each goes to the end of the queue, which so comes into the order in which they were made.
      unsent.delete(request);
      unsent.set(request, position ?? 0);
      withdraw(frame);
      if (isResumable) clearTimeout(request.timer);
      if (position === undefined) request.isRepeat = frame.w ? isResumable !== false : !!frame.k;
      // A call that never left waits for the next connection, if one is coming.
      if (!request.isRepeat && (position === undefined || !socket.active)) fail(request, cause);
    }
    if (what === 'lost') {
      tickets.disconnect();
      functions.disconnect(pending);
    } else if (what !== 'refused') onStatus();
  };

  // First, so that the status finds a socket that is to reconnect active.
  const renewalStops = renewCredentials(socket);
  const [status, ...statusStops] = watchStatus(socket, observe);
  const [unsent, enqueue, flush, ...queueStops] = createSendQueue(
    socket,
    (request) => !request.isRetried || tickets.isKnown(),
    transmit,
  );
  return {
    status,
    start,
    cancel,
    send,
    release: (owner) =>
      pending.forEach((it) => it.settings.owner === owner && cancel(it, owner.disposal)),
    stops: [
      ...renewalStops,
      ...statusStops,
      ...queueStops,
      listen(socket, BATCH_EVENT, (payload: unknown) =>
        (Array.isArray(payload) ? payload : [payload]).forEach(receive),
      ),
      () => functions.disconnect(),
    ],
  };
}
