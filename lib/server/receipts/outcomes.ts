import type { Failure } from '../../protocol/errors';
import type { Weight } from '../../protocol/outbox';
import { disconnected, limitExceeded, Refusal } from '../support/failures';
import type { Claim, StoredAnswer } from './store';

/** What the store said of an attempt, or that it could not be asked. */
export type Verdict = Claim | 'unreachable';

/** Arguments up to this size are not worth a copy; see `answerOf`. */
const SMALL_ARGUMENTS = 512;

const UNKNOWN = {
  lost: 'it started, and its answer was not kept',
  outdated: "this server does not have that time's receipts",
  unreachable: 'the receipts are out of reach',
};

/** Why an attempt neither runs nor gets a stored answer. */
export function refusalFor(reason: 'full' | keyof typeof UNKNOWN, isRepeat: boolean): Refusal {
  if (reason === 'full') return limitExceeded('receipts', 'there is no room for another');
  if (reason === 'unreachable' && !isRepeat) {
    return new Refusal('INTERNAL', `The call did not run: ${UNKNOWN.unreachable}`);
  }
  return disconnected(`The call's outcome is unknown: ${UNKNOWN[reason]}`);
}

/** What to keep of an answer that has been through `snapshot`. */
export function answerOf(
  value: unknown,
  failure: Failure | undefined,
  { bytes }: Weight,
  argumentBytes: number,
): StoredAnswer {
  const answer = { value, failure, bytes };
  // In V8 a part of a string keeps the whole alive, so a short answer could hold a long argument.
  return argumentBytes > Math.max(bytes, SMALL_ARGUMENTS) ? structuredClone(answer) : answer;
}
