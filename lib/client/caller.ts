import type { Socket } from 'socket.io-client';
import { ControllerError } from '../protocol/errors';
import {
  BATCH_EVENT,
  isCallbackFrame,
  isId,
  isRecord,
  type RequestFrame,
} from '../protocol/frames';
import { FunctionExchange } from '../protocol/function-exchange';
import { emptyWeight } from '../protocol/snapshot';
import { after, type Timer } from '../protocol/timers';
import { Channel } from './channel';

export interface CallSettings {
  timeout: number;
  batch: boolean;
  signal?: AbortSignal | undefined;
}

interface Pending {
  frame: RequestFrame;
  batch: boolean;
  timer: Timer;
  resolve(value: unknown): void;
  reject(error: unknown): void;
  stopListening?(): void;
}

/** One socket's calls, from the moment they are made until they settle. */
export class Caller {
  /** Gets the errors that have no call to reject. */
  report = (error: unknown): void => console.error('socket.io-driver:', error);
  #channel: Channel;
  #pending = new Map<number, Pending>();
  #batch = true;
  #functions = new FunctionExchange((frame, weight) =>
    this.#channel.send(frame, weight, this.#batch),
  );

  constructor(socket: Socket) {
    this.#channel = new Channel(socket);
    socket.on(BATCH_EVENT, (payload: unknown) => {
      for (const frame of Array.isArray(payload) ? payload : [payload]) this.#receive(frame);
    });
    socket.on('disconnect', (reason) => {
      const waiting = new Set<number>();
      for (const [id, { frame }] of this.#pending) {
        // A call that never left waits for the next connection, if one is coming.
        if (socket.active && this.#channel.isUnsent(frame)) waiting.add(id);
        else this.#fail(id, new ControllerError('DISCONNECTED', `Disconnected: ${reason}`));
      }
      this.#functions.disconnect(waiting);
    });
    socket.on('connect_error', (error: Error & { data?: unknown }) => {
      if (socket.active) return;
      const refusal = new ControllerError('DISCONNECTED', `Refused: ${error.message}`, error.data);
      for (const id of this.#pending.keys()) this.#fail(id, refusal);
    });
  }

  call(e: string, args: unknown[], { timeout, batch, signal }: CallSettings): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (signal?.aborted) return reject(signal.reason);
      const id = this.#functions.nextId();
      const frame: RequestFrame = { i: id, e };
      const timer = after(timeout, () =>
        this.#giveUp(id, new ControllerError('TIMEOUT', `No answer to "${e}" in ${timeout} ms`)),
      );
      const pending: Pending = { frame, batch, timer, resolve, reject };
      this.#pending.set(id, pending);
      this.#batch = batch;
      if (signal) {
        const abort = (): void => this.#giveUp(id, signal.reason);
        signal.addEventListener('abort', abort);
        pending.stopListening = () => signal.removeEventListener('abort', abort);
      }
      try {
        const weight = this.#functions.pack(frame, args, timeout);
        this.#channel.whenConnected(frame, () => {
          try {
            this.#channel.send(frame, weight, batch);
          } catch (error) {
            this.#fail(id, unsendable(error));
          }
        });
      } catch (error) {
        this.#fail(id, unsendable(error));
      }
    });
  }

  #receive(frame: unknown): void {
    if (isCallbackFrame(frame)) return this.#functions.receive(frame, (e) => this.report(e));
    if (!isRecord(frame) || 'f' in frame || !(isId(frame.r) || frame.x)) {
      return this.report(new ControllerError('INVALID_INPUT', 'The server sent a malformed frame'));
    }
    const id = frame.r as number;
    if (!frame.x) {
      this.#functions.held.unpin(id);
      return this.#take(id)?.resolve(frame.v);
    }
    const { code, message, details } = frame.x as Record<string, unknown>;
    const text = (value: unknown): string => (typeof value === 'string' ? value : 'INTERNAL');
    const error = new ControllerError(text(code), text(message), details);
    if (this.#pending.has(id)) this.#fail(id, error);
    // The server also answers a call that was given up. Anything else refuses a callback or a batch.
    else if (code !== 'DISCONNECTED') this.report(error);
  }

  #take(id: number): Pending | undefined {
    const pending = this.#pending.get(id);
    this.#pending.delete(id);
    clearTimeout(pending?.timer);
    pending?.stopListening?.();
    return pending;
  }

  /** Tells whether the call had left. */
  #fail(id: number, error: unknown): boolean {
    const pending = this.#take(id);
    this.#functions.held.release(id);
    pending?.reject(error);
    return !!pending && !this.#channel.withdraw(pending.frame);
  }

  #giveUp(id: number, error: unknown): void {
    const batch = this.#pending.get(id)?.batch ?? true;
    if (this.#fail(id, error)) this.#channel.send({ q: id }, emptyWeight(), batch);
  }
}

function unsendable(error: unknown): ControllerError {
  if (error instanceof ControllerError) return error;
  return new ControllerError('INVALID_INPUT', `Cannot send: ${(error as Error | null)?.message}`);
}
