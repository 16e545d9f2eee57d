import type { Socket } from 'socket.io';
import { siblingsOf } from '../socket-io/socket';
import { Session } from './session';

// Socket.IO never settles an `emitWithAck` whose client has left, and a shutdown would wait in vain
// for the call that awaits it. Rejecting it would end the process of a program that has no `catch`.

/** The sessions, of the socket's own client, that had a call running when each question was asked. */
const unanswered = new WeakMap<Socket, Set<Session[]>>();

/** Notes an `emitWithAck` that has no time limit. */
export function notePendingAck(socket: Socket, answer: Promise<unknown>): void {
  const askers = [...new Set([socket, ...siblingsOf(socket).values()])]
    .flatMap((it) => Session.of(it) ?? [])
    .filter(({ calls }) => calls.pending > 0 && !calls.isHeld);
  const questions = unanswered.get(socket) ?? new Set();
  unanswered.set(socket, questions.add(askers));
  const forget = (): void => void questions.delete(askers);
  answer.then(forget, forget);
}

/** Takes a call off a shutdown's list for each open question, and tells whether there was one. */
export function abandonPendingAcks(socket: Socket): boolean {
  const questions = unanswered.get(socket);
  if (!questions?.size) return false;
  unanswered.delete(socket);
  for (const askers of questions) askers.some(({ calls }) => calls.excludeCallFromShutdown());
  return true;
}
