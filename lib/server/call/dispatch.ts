import { BATCH_EVENT } from '../../protocol/frames';
import { attempt } from '../../protocol/thenable';
import { Call } from './call';
import { disconnected, notFound, shuttingDown } from '../support/failures';
import { checkMessage, checkPending, sizeOfArguments } from './limits';
import { FrameEndpoint } from './frame-endpoint';
import { callEach, hasListener } from './listeners';
import { runCall } from './pipeline';
import type { Route } from '../program/program';
import type { Session } from '../connection/session';
import { packetMiddlewareAt } from '../socket-io/internals';

// socket.use -> limits -> waiting for `connected` -> the pipeline.

/** Takes every event that a socket receives. It never hands one back to Socket.IO. */
export function gate(this: Session, packet: unknown[]): void {
  if (packet[0] === BATCH_EVENT) (this.link ??= new FrameEndpoint(this, dispatch)).receive(packet);
  else dispatch(new Call(this, packet, undefined, 0));
}

function dispatch(call: Call): void {
  screen(call, arrive);
}

/** Runs the `socket.use` middleware that the call has not passed yet. */
function screen(call: Call, proceed: (call: Call) => void): void {
  const { session } = call;
  const { socket } = session;
  const middleware = packetMiddlewareAt(socket, call.screened);
  if (!middleware) {
    if (call.ended) return;
    call.read();
    return socket.connected ? proceed(call) : call.fail(disconnected());
  }
  call.screened++;
  let decided = false;
  const decide = (error: unknown, threw: boolean): void => {
    if (decided) return threw ? call.reportError(error) : undefined;
    decided = true;
    if (!error && !threw) return screen(call, proceed);
    call.read();
    call.fail(error, threw);
    if (threw) return;
    callEach(socket, socket.rawListeners('error'), [error], (e) => session.report(e, 'error'));
  };
  attempt(
    () => middleware(call.packet, (error) => decide(error, false)),
    (error) => decide(error, true),
  );
}

function routeOf({ session: { program }, event }: Call): Route | undefined {
  // A private or lifecycle method's name is taken, so '*' does not get it either.
  return program.routes.get(event) ?? (program.methods.has(event) ? undefined : program.wildcard);
}

function arrive(call: Call): void {
  const { session } = call;
  const route = routeOf(call);
  call.heard = hasListener(session.socket, call.event);
  // An event that only the application listens to is not held back: `connected` may be awaiting it.
  if (call.heard && !route) return leaveToListeners(call);
  if (route) aim(call, route);

  const size = sizeOfArguments(session, call.args);
  const refusal = session.space.registry.closing
    ? shuttingDown()
    : (checkMessage(session, size) ??
      checkPending(session, size) ??
      call.link?.cancellationOf(call));
  if (refusal) return call.fail(refusal);
  call.admit(size);

  if (session.isHeld) wait(call);
  else if (route) runCall(call, route);
  else call.fail(notFound(call.event));
  if (call.heard) tellListeners(call);
}

function aim(call: Call, route: Route): void {
  call.method = route.own;
  call.report = route.report;
}

function wait(call: Call): void {
  call.keepOpen();
  // `connected` may add middleware and listeners, and the calls that waited for it meet them too.
  (call.session.waiting ??= new Map()).set(call, () => screen(call, resume));
}

function resume(call: Call): void {
  if (call.session.isHeld) return wait(call);
  const route = routeOf(call);
  const isNewlyHeard = !call.heard && hasListener(call.session.socket, call.event);
  call.heard ||= isNewlyHeard;
  if (!route) return isNewlyHeard ? leaveToListeners(call) : call.fail(notFound(call.event));
  aim(call, route);
  runCall(call, route);
  if (isNewlyHeard) tellListeners(call);
}

function tellListeners(call: Call): void {
  const { socket } = call.session;
  const listeners = socket.rawListeners(call.event);
  callEach(socket, listeners, call.packet.slice(1), (error) => call.answerFailure(error));
}

function leaveToListeners(call: Call): void {
  call.started = true;
  tellListeners(call);
  if (call.link) call.answer([]);
  call.end();
}
