import type { Socket } from 'socket.io';
import { ControllerError, INTERNAL } from '../../protocol/errors';
import { isRecord } from '../../protocol/frames';
import { connectionChannels, type ConnectionMessage } from '../support/diagnostics';
import { disconnected, Refusal, sendFailure, shuttingDown } from '../support/failures';
import { type Outcome, reportOutcome, runHooks, whenReady } from '../support/hooks';
import { addMembers } from '../emitting/members';
import { Session } from './session';
import { type Connect, siblingsOf, turnAway } from '../socket-io/internals';
import type { ServedNamespace } from '../setup/served-namespace';

function acceptVerdict(socket: Socket, verdict: unknown): void {
  if (verdict === false) throw new Refusal('UNAUTHORIZED', 'Unauthorized');
  if (!isRecord(verdict)) return;
  for (const [key, value] of Object.entries(verdict)) {
    // A guard may return decoded claims, and assigning this key would set the prototype.
    if (key !== '__proto__') (socket.data as Record<string, unknown>)[key] = value;
  }
}

function endTrace(trace: ConnectionMessage | undefined, error: unknown): void {
  connectionChannels.fail(trace, error);
  if (trace) connectionChannels.end.publish(trace);
}

function reportRefusal(socket: Socket, outcome: Outcome): void {
  if (outcome.ok || outcome.error instanceof Refusal) return;
  reportOutcome(outcome, socket.nsp.name, 'guard', socket);
}

function refuse(socket: Socket, outcome: Outcome & { ok: false }): void {
  const { error, overdue, report } = outcome;
  const namespace = socket.nsp.name;
  reportRefusal(socket, outcome);
  sendFailure(
    overdue ? new ControllerError('TIMEOUT', 'The connection was not admitted in time') : error,
    (data) => turnAway(socket, { message: data.message, data }),
    (encodingError) => report(encodingError, namespace, 'guard', socket),
  );
}

/** A `connect_error` would stop the client for good; a closed transport makes it try again. */
function sendElsewhere(socket: Socket): void {
  turnAway(socket);
  const mayAwaitAnswers = [...siblingsOf(socket).values()].some(Session.of);
  if (!mayAwaitAnswers) socket.conn.close();
}

/** Runs the drivers' guards and then the controller's, and connects the socket if all agree. */
export function admit(space: ServedNamespace, socket: Socket, connect: Connect): void {
  const { registry, controller } = space;
  const session = controller && addMembers(socket, new Session(socket, space, controller));
  const trace: ConnectionMessage | undefined =
    session && connectionChannels.observed ? { socket, namespace: socket.nsp.name } : undefined;
  if (session && trace) connectionChannels.start.publish((session.trace = trace));

  const decide = (outcome: Outcome): void => {
    if (session && registry.closing) {
      reportRefusal(socket, outcome);
      sendElsewhere(socket);
      endTrace(trace, shuttingDown());
    } else if (!outcome.ok) {
      refuse(socket, outcome);
      endTrace(trace, outcome.error);
    } else {
      connect(() => endTrace(trace, disconnected()));
    }
  };

  if (session && space.broken) {
    const error = new Refusal(INTERNAL.code, INTERNAL.message);
    return decide({ ok: false, error, report: session.program.report });
  }
  const guards = registry.guards.concat(session?.program.guards ?? []);
  // During a shutdown, a guard that fails for want of its database would stop the client for good.
  if (!guards.length || (session && registry.closing)) return decide({ ok: true });
  const outcome = runHooks(guards, {
    name: 'guard',
    timeout: Math.min(registry.guardTimeout, session?.program.limits.connectTimeout ?? Infinity),
    subject: socket,
    accept: (verdict) => acceptVerdict(socket, verdict),
  });
  void whenReady(outcome, decide);
}
