import { ControllerError } from '../protocol/errors';

/** The least wait. It doubles with each refusal in a row, so that a `retryAfter` of 0 is no busy loop. */
const FIRST_FLOOR_MS = 25;
const HIGHEST_FLOOR_MS = 1000;
/** Asking too soon costs one more refusal, while a date in place of a delay would cost for ever. */
const LONGEST_WAIT_MS = 3_600_000;
/** The most that is added, as a share, so that clients refused together come back apart. */
const JITTER = 0.5;

/**
 * How long to wait before connecting again, or `undefined` if the refusal is final.
 *
 * @param refusal The `data` of a `connect_error`.
 * @param earlierRefusals How many came before it, since the socket was last connected.
 */
export function delayAfterRefusal(refusal: unknown, earlierRefusals: number): number | undefined {
  const retryAfter = (refusal as { details?: { retryAfter?: unknown } } | null)?.details
    ?.retryAfter;
  if (typeof retryAfter !== 'number' || !Number.isFinite(retryAfter)) return undefined;
  const floor = Math.min(FIRST_FLOOR_MS * 2 ** earlierRefusals, HIGHEST_FLOOR_MS);
  const wait = Math.min(Math.max(retryAfter, floor), LONGEST_WAIT_MS);
  return Math.ceil(wait * (1 + JITTER * Math.random()));
}

/** A guard's error, from its `connect_error`. Socket.IO's own middleware need not give a code. */
export function errorOfRefusal(message: string, refusal: unknown): ControllerError {
  const { code, details } = (refusal ?? {}) as { code?: unknown; details?: unknown };
  return typeof code === 'string'
    ? new ControllerError(code, message, details)
    : new ControllerError('UNAUTHORIZED', message, refusal);
}
