import { AsyncResource } from 'node:async_hooks';
import { BATCH_EVENT } from '../../protocol/frames';
import { attempt } from '../../helpers/thenable';
import type { Route } from '../program/program';
import { packetMiddlewareAt, receivePackets } from '../socket-io/socket';
import { receiveBehindWildcard } from '../socket-io/wildcard';
import { disconnected, notFound, shuttingDown } from '../support/failures';
import { Call } from './call';
import type { CallingSocket } from './calling-socket';
import { FrameEndpoint } from './frames/frame-endpoint';
import { checkMessage, checkPending, checkStreams, sizeOfArguments } from './limits';
import { callEach, hasOwnListener } from './listeners';
import { runCall } from './pipeline';

// socket.use -> limits -> waiting for `connected` -> the pipeline.

/** Goes on with a call that has passed this many `socket.use` middlewares. */
type Proceed = (call: Call, passed: number) => void;

/** Packets that socketio-wildcard has given to the application's listeners already. */
const emitted = new WeakSet<unknown[]>();

/** From now on, takes every event that a socket receives. None is handed back to Socket.IO. */
export function receiveCalls(caller: CallingSocket): void {
  receivePackets(caller.socket, receivePacket.bind(caller));
  // Later, because a `connection` listener may be what applies it.
  queueMicrotask(() =>
    receiveBehindWildcard(
      caller.socket,
      (packet) => (emitted.add(packet), receivePacket.call(caller, packet)),
      (error) => caller.report(error, '*'),
    ),
  );
}

function receivePacket(this: CallingSocket, packet: unknown[]): void {
  if (packet[0] !== BATCH_EVENT) dispatch(new Call(this, packet));
  else (this.calls.frames ??= new FrameEndpoint(this, dispatch)).receive(packet);
}

function dispatch(call: Call): void {
  runPacketMiddleware(call, 0, admit);
}

/** Runs the `socket.use` middleware that the call has not passed yet. */
function runPacketMiddleware(call: Call, passed: number, proceed: Proceed): void {
  const { caller } = call;
  const { socket } = caller;
  const middleware = packetMiddlewareAt(socket, passed);
  if (!middleware) {
    if (call.hasEnded) return;
    call.readPacket();
    return socket.connected ? proceed(call, passed) : call.fail(disconnected());
  }
  let decided = false;
  const decide = (error: unknown, threw: boolean): void => {
    if (decided) return threw ? call.reportError(error) : undefined;
    decided = true;
    if (!error && !threw) return runPacketMiddleware(call, passed + 1, proceed);
    call.readPacket();
    call.fail(error, threw);
    if (threw) return;
    callEach(socket, socket.rawListeners('error'), [error], (e) => caller.report(e, 'error'));
  };
  attempt(
    () => middleware(call.packet, (error) => decide(error, false)),
    (error) => decide(error, true),
  );
}

function routeOf({ caller: { program }, event }: Call): Route | undefined {
  // A private or lifecycle method's name is taken, so '*' does not get it either.
  return program.routes.get(event) ?? (program.methods.has(event) ? undefined : program.wildcard);
}

function admit(call: Call, passed: number): void {
  const { caller, reply } = call;
  const route = routeOf(call);
  // Listeners must not hear a call twice either, so they get a retried one with its method.
  const hasListener = !reply.claim && hasOwnListener(caller.socket, call.event);
  if (hasListener) call.noteOwnListener();
  // An event that only the application listens to is not held back: `connected` may be awaiting it.
  if (hasListener && !route) return call.leaveTo(tellListeners);
  if (route) call.assignRoute(route);
  if (caller.isShuttingDown) {
    call.leaveForRepeat();
    return call.fail(shuttingDown());
  }

  const size = sizeOfArguments(caller, call.args);
  const refusal =
    checkMessage(caller, size) ??
    checkPending(caller, size) ??
    call.reply.cancellation?.() ??
    (call.reply.items && checkStreams(caller));
  if (refusal) return call.fail(refusal);
  call.admit(size);

  if (reply.claim) {
    reply.claim(call, size);
    resume(call, passed);
  } else if (caller.calls.isHeld) wait(call, passed);
  else if (route) runCall(call, route);
  else call.fail(notFound(call.event));
  if (hasListener) tellListeners(call);
}

function wait(call: Call, passed: number): void {
  call.keepOpen();
  // It goes on in its own async context, and not in that of whatever it waited for.
  const scope = new AsyncResource('socket.io-driver:call');
  // `connected` may add middleware and listeners, and the calls that waited for it meet them too.
  call.caller.calls.wait(call, () =>
    scope.runInAsyncScope(runPacketMiddleware, undefined, call, passed, resume),
  );
}

function resume(call: Call, passed: number): void {
  if (call.caller.calls.isHeld) wait(call, passed);
  else if (call.reply.proceed) call.reply.proceed(() => run(call));
  else run(call);
}

function run(call: Call): void {
  const route = routeOf(call);
  const hasNewListener = !call.hasOwnListener && hasOwnListener(call.caller.socket, call.event);
  if (hasNewListener) {
    call.noteOwnListener();
    call.reply.noteStart?.();
  }
  if (!route) return hasNewListener ? call.leaveTo(tellListeners) : call.fail(notFound(call.event));
  call.assignRoute(route);
  runCall(call, route);
  if (hasNewListener) tellListeners(call);
}

function tellListeners(call: Call): void {
  if (emitted.has(call.packet)) return;
  const { socket } = call.caller;
  const listeners = socket.rawListeners(call.event);
  callEach(socket, listeners, call.packet.slice(1), (error) => call.answerFailure(error));
}
