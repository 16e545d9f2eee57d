import { ControllerError } from '../../protocol/errors';
import type { Cursor, ItemsFrame, RequestFrame } from '../../protocol/frames';
import type { Weight } from '../../protocol/outbox';
import type { Timer } from '../../helpers/timers';

/** One of the clients that share a socket. */
export interface Owner {
  onError: ((error: unknown) => void) | undefined;
  /** They are told whenever the status may have changed. */
  watchers: Set<() => void>;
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
  /** Whether a stream goes on after a reconnect. Unknown until the server has opened it once. */
  isResumable?: boolean;
  /** Brings a stream's frame up to date, just before it is sent again. */
  reopen?(): void;

  // The rest is set by the `Caller`.
  weight?: Weight;
  timer?: Timer;
  /** Listens to the signal. */
  onAbort?: () => void;
  /** Whether it is a call that the server is to keep a receipt of. */
  isRetried?: boolean;
  /** Whether it was sent on an earlier connection. */
  isRepeat?: boolean;
}

/** Why nothing more may be done under these settings, as a list: a signal's reason can be any value. */
export function stopOf({ owner, signal }: CallSettings): [unknown] | undefined {
  return signal?.aborted ? [signal.reason] : owner.disposal && [owner.disposal];
}

export function unsendable(error: unknown): ControllerError {
  if (error instanceof ControllerError) return error;
  return new ControllerError('INVALID_INPUT', `Cannot send: ${(error as Error | null)?.message}`);
}
