import { ControllerError } from '../protocol/errors';
import type { Cursor, ItemsFrame, RequestFrame } from '../protocol/frames';
import type { Weight } from '../protocol/outbox';
import type { Timer } from '../protocol/timers';

/** One of the clients that share a socket. */
export interface Owner {
  onError: ((error: unknown) => void) | undefined;
  /** What its calls fail with, once it has been disposed of. */
  disposal?: ControllerError;
}

export interface CallSettings {
  owner: Owner;
  timeout: number;
  batch: boolean;
  retry?: boolean;
  signal?: AbortSignal;
  window?: number;
  cursor?: Cursor;
}

/** A call, or a stream, that the server has yet to finish. */
export interface Request {
  frame: RequestFrame;
  settings: CallSettings;
  resolve(value: unknown): void;
  reject(error: unknown): void;
  /** Takes a stream's items. */
  receive?(frame: ItemsFrame): void;
  /** Runs just before each sending, and may change `frame`. */
  prepare?(): void;
  /** Asked when the connection ends after it was sent: whether to send it again on the next. */
  survives?(): boolean;
  /** Asked when the server fails it: whether to keep it for the next connection all the same. */
  outlasts?(error: ControllerError): boolean;

  // The rest is set by the `Caller`.
  weight?: Weight;
  timer?: Timer;
  /** Whether it is a call that the server is to keep a receipt of. */
  isRetried?: boolean;
  /** Whether it was sent on an earlier connection. */
  isRepeat?: boolean;
  stopListening?(): void;
}

export function stopReasonOf({ owner, signal }: CallSettings): unknown {
  return signal?.aborted ? signal.reason : owner.disposal;
}

export function unsendable(error: unknown): ControllerError {
  if (error instanceof ControllerError) return error;
  return new ControllerError('INVALID_INPUT', `Cannot send: ${(error as Error | null)?.message}`);
}
