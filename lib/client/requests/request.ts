import type { Timer } from '../../helpers/timers';
import { ControllerError } from '../../protocol/errors';
import type { Cursor, ItemsFrame, RequestFrame } from '../../protocol/frames';
import type { Weight } from '../../protocol/outbox';
import type { Stop } from '../listening';
import type { RequestState } from './request-states';
import type { Alternatives } from './rich-arguments';
import { abortReasonOfSignal } from './signals';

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

/** Whoever made a request, and is told what comes of it. */
export interface Consumer {
  resolve(value: unknown): void;
  reject(error: unknown): void;
  /** Takes a stream's items. */
  receive?(frame: ItemsFrame): void;
  /** Brings a stream's frame up to date, just before it is sent on a later connection. */
  reopen?(): void;
  /** How long a resumable stream waits before it asks again, if this failure is not its end. */
  delayAfter?(failure: ControllerError): number | undefined;
}

/** A call or a stream. Only the `RequestTracker` changes its fields. */
export class Request {
  state: RequestState = 'new';
  /** Known once its arguments have been packed. */
  weight: Weight | undefined;
  /** Present if its arguments depend on the controller. One form is chosen for each connection. */
  alternatives: Alternatives | undefined;
  timer: Timer;
  stopWatchingSignal: Stop | undefined;

  constructor(
    readonly frame: RequestFrame,
    readonly settings: CallSettings,
    readonly consumer: Consumer,
  ) {}

  get isStream(): boolean {
    return this.frame.w !== undefined;
  }

  /** Whether the server is to keep a receipt of it. Functions last for one connection only. */
  get wantsReceipt(): boolean {
    return !!this.settings.retry && !this.frame.c && !this.isStream;
  }
}

/** Why nothing more may be done under these settings. It is boxed, as a reason can be any value. */
export function abortReasonOf({ owner, signal }: CallSettings): { error: unknown } | undefined {
  if (signal?.aborted) return { error: abortReasonOfSignal(signal) };
  return owner.disposal && { error: owner.disposal };
}

export function unsendable(error: unknown): ControllerError {
  if (error instanceof ControllerError) return error;
  return new ControllerError('INVALID_INPUT', `Cannot send: ${(error as Error | null)?.message}`);
}
