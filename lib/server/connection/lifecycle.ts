import type { Socket } from 'socket.io';
import { attempt, isThenable } from '../../protocol/thenable';
import { containAcks } from '../socket-io/acks';
import { leaveContext } from './contexts';
import { corkWrites } from '../writing/corking';
import { settlesWithin } from '../support/deadline';
import { connectionChannels } from '../support/diagnostics';
import { gate } from '../call/dispatch';
import { disconnected } from '../support/failures';
import { type Hook, type Outcome, reportOutcome, runHooks, whenReady } from '../support/hooks';
import { Session } from './session';
import { installGate } from '../socket-io/internals';

function ignore(): void {}

/** Starts a socket that has just connected. The listeners are shared, and find it through `this`. */
export function onConnect(socket: Socket): void {
  const session = Session.of(socket);
  if (!session) return;
  // An earlier `connect` listener may have turned it away.
  if (!socket.connected) return endTrace(session, 'server namespace disconnect');
  const { program } = session;
  corkWrites(socket.nsp.server);
  installGate(socket, gate.bind(session));
  containAcks(socket);
  // Older versions of Socket.IO add none, and an `error` event that nobody listens to throws.
  if (!socket.listenerCount('error')) socket.on('error', ignore);
  if (program.disconnecting.length) socket.on('disconnecting', onDisconnecting);
  socket.on('disconnect', onDisconnect);

  if (!program.connected.length) return enterStartingContext(session);
  // A hook may disconnect its socket before it returns, and `disconnected` must still come after it.
  let started!: () => void;
  session.starting = new Promise<void>((resolve) => (started = resolve));
  session.hold();
  const timeout = program.limits.connectTimeout;
  const outcome = runHooks(program.connected, { name: 'connected', timeout, subject: socket });
  void whenReady(outcome, (result) => {
    finishStarting(session, result);
    // An overdue hook may still acquire something, so it gets as long again before the clean-up.
    const overdue = !result.ok && result.overdue;
    void whenReady(overdue && settlesWithin(overdue, timeout), () => {
      session.starting = undefined;
      started();
    });
  });
}

function finishStarting(session: Session, outcome: Outcome): void {
  const { socket } = session;
  if (outcome.ok) {
    enterStartingContext(session);
  } else {
    connectionChannels.fail(session.trace, outcome.error);
    reportOutcome(outcome, session.namespace, 'connected', socket);
    socket.disconnect();
  }
  session.release();
}

/** Enters the context that the handle chose, unless `connected` has chosen one. */
function enterStartingContext(session: Session): void {
  const name = session.space.controller?.startingContextIn(session.namespace);
  if (name === undefined || session.switching || session.contextName !== undefined) return;
  if (session.program.contexts.has(name)) void session.switchContext(name);
}

function runEach(session: Session, hooks: Hook[], event: string, args: unknown[]): unknown[] {
  const { socket, namespace } = session;
  return hooks.map(({ run, report }) =>
    attempt(
      () => run.apply(socket, args),
      (error) => report(error, namespace, event, socket),
    ),
  );
}

function onDisconnecting(this: Socket, ...args: unknown[]): void {
  const session = Session.of(this)!;
  awaitedByShutdown(
    session,
    runEach(session, session.program.disconnecting, 'disconnecting', args),
  );
}

function onDisconnect(this: Socket, reason: string, description?: unknown): void {
  const session = Session.of(this)!;
  const { program } = session;
  session.link?.disconnect();
  for (const call of session.openCalls ?? []) call.abort(disconnected());
  const methods = runEach(session, program.disconnect, 'disconnect', [reason, description]);
  awaitedByShutdown(session, [...methods, sayFarewell(session, reason)]);
}

/** Runs what must come last: `suspend`, then each `disconnected`, even if one before it failed. */
async function sayFarewell(session: Session, reason: string): Promise<void> {
  if (session.starting) await session.starting;
  if (session.switching || session.contextName !== undefined) await leaveContext(session);
  for (const hook of session.program.disconnected) {
    const [result] = runEach(session, [hook], 'disconnected', [session.socket, reason]);
    if (isThenable(result)) await result;
  }
  endTrace(session, reason);
}

function endTrace({ trace }: Session, reason: string): void {
  if (trace) connectionChannels.end.publish(Object.assign(trace, { reason }));
}

function awaitedByShutdown({ space }: Session, work: unknown[]): void {
  const { farewells } = space.registry;
  farewells.add();
  void Promise.all(work).then(() => farewells.remove());
}
