import type { Failure } from '../protocol/errors';
import { delayAfterRefusal } from './refusals';

/** The limits that a socket is soon under again. Those of `rateLimit` say when. */
const PASSING_LIMITS: unknown[] = ['callsPerSecond', 'pendingCalls', 'pendingBytes', 'rateLimit'];
const DEFAULT_WAIT_MS = 100;

export function limitOf({ code, details }: Failure): unknown {
  return code === 'LIMIT_EXCEEDED' ? (details as { limit?: unknown } | null)?.limit : undefined;
}

/** Whether the server refused a request only because it came with too many others. */
export function isPassingLimit(failure: Failure): boolean {
  return PASSING_LIMITS.includes(limitOf(failure));
}

/** How long a subscription waits before it asks again. */
export function delayBeforeAskingAgain(failure: Failure, earlierRefusals: number): number {
  const usual = { details: { retryAfter: DEFAULT_WAIT_MS } };
  return delayAfterRefusal(failure, earlierRefusals) ?? delayAfterRefusal(usual, earlierRefusals)!;
}
