import type { ConnectionEvent } from '../status';

/** The states of a request that has been made, and has not settled. */
export type OpenState =
  /** It has never left. */
  | 'waiting'
  /** It has left, and must not leave again: a plain call, or an open stream with no cursor. */
  | 'sent'
  /** It has left, and may again: a call with a ticket, or a stream that is not open yet. */
  | 'repeatable'
  /** It was repeatable, and waits for the next connection. Its timeout runs on. */
  | 'repeating'
  /** A stream that has been opened with a cursor. */
  | 'resumable'
  /** It was resumable, and waits for the next connection or for a limit to pass, however long. */
  | 'resuming';

export type RequestState = 'new' | OpenState | 'settled';

type Row = Record<ConnectionEvent, OpenState | 'fails'>;

/**
 * What becomes of a request when its socket has no connection. See `ConnectionEvent` for the columns.
 *
 * - After `kicked` or `refused`, a listener may connect again at once. If none does, `ended` follows.
 * - `ended` spares a waiting request, since a call may be made ahead of `socket.connect()`.
 * - `closed` spares nothing, since the next connection may be another user's.
 */
// prettier-ignore
export const NEXT_STATE: Record<OpenState, Row> = {
  waiting:    { lost: 'waiting',   kicked: 'fails',     refused: 'fails',     ended: 'waiting', closed: 'fails', revoked: 'fails' },
  sent:       { lost: 'fails',     kicked: 'fails',     refused: 'fails',     ended: 'fails',   closed: 'fails', revoked: 'fails' },
  repeatable: { lost: 'repeating', kicked: 'repeating', refused: 'repeating', ended: 'fails',   closed: 'fails', revoked: 'fails' },
  repeating:  { lost: 'repeating', kicked: 'repeating', refused: 'repeating', ended: 'fails',   closed: 'fails', revoked: 'fails' },
  resumable:  { lost: 'resuming',  kicked: 'resuming',  refused: 'resuming',  ended: 'fails',   closed: 'fails', revoked: 'fails' },
  resuming:   { lost: 'resuming',  kicked: 'resuming',  refused: 'resuming',  ended: 'fails',   closed: 'fails', revoked: 'fails' },
};

/** Whether a request in this state is in the send queue, or will be when a limit has passed. */
export function isQueued(state: RequestState): boolean {
  return state === 'waiting' || state === 'repeating' || state === 'resuming';
}
