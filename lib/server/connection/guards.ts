import type { Socket } from 'socket.io';
import { ControllerError, INTERNAL } from '../../protocol/errors';
import { isRecord } from '../../protocol/frames';
import type { Program } from '../program/program';
import { writeConnectError } from '../socket-io/socket';
import { Refusal, sendFailure } from '../support/failures';
import { type Outcome, reportOutcome, runHooks } from '../support/hooks';
import type { ServedNamespace } from './served-namespace';

function acceptVerdict(socket: Socket, verdict: unknown): void {
  if (verdict === false) throw new Refusal('UNAUTHORIZED', 'Unauthorized');
  if (!isRecord(verdict)) return;
  for (const [key, value] of Object.entries(verdict)) {
    // A guard may return decoded claims, and assigning this key would set the prototype.
    if (key !== '__proto__') (socket.data as Record<string, unknown>)[key] = value;
  }
}

/** Runs the drivers' guards and then the controller's, if the namespace has a controller. */
export function runGuards(
  socket: Socket,
  { server, isBroken }: ServedNamespace,
  program: Program | undefined,
): Outcome | Promise<Outcome> {
  if (program && isBroken) {
    const error = new Refusal(INTERNAL.code, INTERNAL.message);
    return { ok: false, error, report: program.report };
  }
  const guards = server.guards.concat(program?.guards ?? []);
  // During a shutdown, a guard that fails for want of its database would stop the client for good.
  if (!guards.length || (program && server.closing)) return { ok: true };
  return runHooks(guards, {
    name: 'guard',
    timeout: Math.min(server.guardTimeout, program?.limits.connectTimeout ?? Infinity),
    subject: socket,
    accept: (verdict) => acceptVerdict(socket, verdict),
  });
}

/** Tells `onError` of a guard that failed. One that only said no has not. */
export function reportGuards(socket: Socket, outcome: Outcome): void {
  if (outcome.ok || outcome.error instanceof Refusal) return;
  reportOutcome(outcome, socket.nsp.name, 'guard', socket);
}

export function sendRefusal(socket: Socket, outcome: Outcome & { ok: false }): void {
  const { error, overdue, report } = outcome;
  sendFailure(
    overdue ? new ControllerError('TIMEOUT', 'The connection was not admitted in time') : error,
    (failure) => writeConnectError(socket, failure.message, failure),
    (encodingError) => report(encodingError, socket.nsp.name, 'guard', socket),
  );
}
