import type { Socket } from 'socket.io';
import { ControllerError, INTERNAL } from '../../../protocol/errors';
import { isRecord } from '../../../helpers/records';
import { guardFailureOf } from '../../../helpers/socket-observers';
import { writeConnectError } from '../../socket-io/socket';
import { quote, Refusal, sendFailure } from '../../support/failures';
import { type Outcome, reportOutcome, runHooks } from '../../support/hooks';
import type { Attempt } from './attempts';
import { warnOfMistake } from './guard-warnings';
import type { ServedNamespace } from '../served-namespace';

type Failed = Outcome & { ok: false };

const unauthorized = (): Refusal => new Refusal('UNAUTHORIZED', 'Unauthorized');

/** A refusal is never reported. */
const refused = (error: Refusal): Failed => ({ ok: false, error, report() {} });

/** The outcome for a socket that the application disconnected before it had connected. */
export const dismissed = (): Failed => refused(unauthorized());

function acceptVerdict(socket: Socket, verdict: unknown): void {
  if (verdict === false) throw unauthorized();
  if (!isRecord(verdict)) return;
  for (const [key, value] of Object.entries(verdict)) {
    // A guard may return decoded claims, and assigning this key would set the prototype.
    if (key !== '__proto__') (socket.data as Record<string, unknown>)[key] = value;
  }
}

/** Runs the drivers' guards and then the controller's, if the namespace has a controller. */
export function runGuards(
  socket: Socket,
  { server, isBroken, controller, program }: ServedNamespace,
  attempt: Attempt,
): Outcome | Promise<Outcome> {
  const { name } = socket.nsp;
  if (controller?.isRemoved) {
    return refused(new Refusal('NOT_FOUND', `The controller of ${quote(name)} was removed`));
  }
  if (program && isBroken) return refused(new Refusal(INTERNAL.code, INTERNAL.message));
  if (attempt.dismissal) return dismissed();
  const guards = server.guards.hooks.concat(program?.guards ?? []);
  // During a shutdown, a guard that fails for want of its database would stop the client for good.
  if (!guards.length || (program && server.closing)) return { ok: true };
  // One that expects `next` may well throw before it returns anything.
  for (const { run } of guards) warnOfMistake(run, undefined, name);
  return runHooks(guards, {
    name: 'guard',
    timeout: Math.min(server.guards.timeout, program?.limits.connectTimeout ?? Infinity),
    subject: socket,
    accept(verdict, { run }) {
      if (attempt.dismissal) throw unauthorized();
      warnOfMistake(run, verdict, name);
      acceptVerdict(socket, verdict);
    },
  });
}

/** Tells `onError` of a guard that failed. One that only said no has not. */
export function reportGuards(socket: Socket, outcome: Outcome): void {
  if (outcome.ok || outcome.error instanceof Refusal) return;
  reportOutcome(outcome, socket.nsp.name, 'guard', socket);
}

export function sendRefusal(socket: Socket, { error, overdue, report }: Failed): void {
  const late = overdue && new ControllerError('TIMEOUT', 'The connection was not admitted in time');
  sendFailure(
    error instanceof Refusal ? error : (guardFailureOf(socket) ?? late ?? error),
    (failure) => writeConnectError(socket, failure.message, failure),
    (encodingError) => report(encodingError, socket.nsp.name, 'guard', socket),
  );
}
