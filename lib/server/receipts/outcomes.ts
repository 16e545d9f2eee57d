import type { ResultFrame } from '../../protocol/frames';
import type { Weight } from '../../protocol/outbox';
import type { CallingSocket } from '../call/calling-socket';
import { sizeOfArguments } from '../call/limits';
import { disconnected, limitExceeded, Refusal } from '../support/failures';
import type { Claim, StoredAnswer } from '../receipt-store/store';

/** What the store said of an attempt, or that it could not be asked. */
export type Verdict = Claim | 'unreachable';

/** Up to this many bytes, an answer is not worth measuring, and arguments are not worth a copy. */
const SMALL = 512;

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

/** What to keep of an answer that has been sent. */
export function answerOf(
  caller: CallingSocket,
  { v: value, x: failure, y: table }: ResultFrame,
  weight: Weight,
  argumentBytes: number,
): StoredAnswer {
  // A frame's weight is the most that its text can take, which is far more than its memory.
  const measured =
    weight.bytes > SMALL ? sizeOfArguments(caller, [value, failure, table]) : Infinity;
  const bytes = measured < Infinity ? measured : weight.bytes;
  const answer = table ? { value, failure, table, bytes } : { value, failure, bytes };
  // In V8 a part of a string keeps the whole alive, so a short answer could hold a long argument.
  return argumentBytes > Math.max(bytes, SMALL) ? structuredClone(answer) : answer;
}
