import type { Socket } from 'socket.io';
import type { EmitOptions } from '../../definition/shape';
import { isThenable } from '../../protocol/thenable';
import { type Audience, everyoneIn, membersOf } from '../emitting/audience';
import type { Call } from './call';
import { callChannels } from '../support/diagnostics';
import { disconnected, limitExceeded, notFound, quote } from '../support/failures';
import { whenReady } from '../support/hooks';
import { runMiddleware } from './middleware';
import type { Method, Route } from '../program/program';
import { inTurn, mustTakeTurn } from './turns';
import { parseInput, parseOutput } from './validation';

// use -> input -> method -> output -> answer. No step makes a promise unless the application does.

/** Runs an admitted call to its answer. */
export function runCall(call: Call, route: Route): void {
  call.started = true;
  const trace = call.beginTrace();
  if (trace) callChannels.start.runStores(trace, () => execute(call, route));
  else execute(call, route);
}

function execute(call: Call, route: Route): void {
  try {
    const result = route.use.length
      ? runMiddleware(call, route.use, () => runRoute(call, route))
      : runRoute(call, route);
    if (!isThenable(result)) return succeed(call, result);
    call.keepOpen();
    Promise.resolve(result).then(
      (value) => succeed(call, value),
      (error) => call.fail(error),
    );
  } catch (error) {
    call.fail(error);
  }
}

function runRoute(call: Call, route: Route): unknown {
  if (!route.byContext) return runMethod(call, route.own!, true);
  // An earlier call may be about to switch, so the context is read when this one's turn has come.
  if (!mustTakeTurn(call)) return runInContext(call, route);
  return inTurn(call, undefined, () => runInContext(call, route));
}

function runInContext(call: Call, route: Route): unknown {
  const { contextName, program } = call.session;
  const { own } = route;
  const contextual = contextName === undefined ? undefined : route.byContext?.get(contextName);
  if (own && contextual) {
    const { args } = call;
    return whenReady(runMethod(call, own, false), (result) => {
      if (own.emit) emitResult(call.session.socket, own.emit, result);
      call.args = args;
      return runMethod(call, contextual, true);
    });
  }
  const method = own ?? contextual;
  if (method) return runMethod(call, method, true);

  const { wildcard } = program;
  if (wildcard && wildcard !== route) {
    const use = wildcard.use.filter((middleware) => !route.use.includes(middleware));
    return runMiddleware(call, use, () => runInContext(call, wildcard));
  }
  if (!call.heard) throw notFound(call.event);
  return undefined;
}

function runMethod(call: Call, method: Method, answers: boolean): unknown {
  call.method = method;
  call.report = method.report;
  if (!method.use.length) return parseAndInvoke(call, method, answers);
  return runMiddleware(call, method.use, () => parseAndInvoke(call, method, answers));
}

function parseAndInvoke(call: Call, method: Method, answers: boolean): unknown {
  const args = method.input ? parseInput(method.input, call.args) : call.args;
  if (Array.isArray(args) && !mustTakeTurn(call)) return invoke(call, method, args, answers);
  return inTurn(call, args, (parsed) => invoke(call, method, parsed, answers));
}

function discard(): void {}

function invoke(call: Call, method: Method, parsed: unknown[], answers: boolean): unknown {
  const { session } = call;
  const { socket } = session;
  call.passTurn?.();
  // No method starts after `disconnected` has cleaned up.
  if (call.abortReason || !socket.connected) throw call.abortReason ?? disconnected();
  if (method.once) {
    if (session.spentMethods?.has(method)) {
      throw limitExceeded('once', `${quote(method.name)} can be called once per socket`);
    }
    (session.spentMethods ??= new Set()).add(method);
  }

  const args = method.name === '*' ? [call.event, ...parsed] : parsed;
  const getsCallback = call.link
    ? method.callback === 'all'
    : call.ack && method.callback !== 'none';
  call.expectsCallback = method.handler.length > args.length;
  const result: unknown = getsCallback
    ? method.handler.call(socket, ...args, answers ? call.makeCallback() : discard)
    : method.handler.apply(socket, args);
  const { output } = method;
  return output ? whenReady(result, (value) => parseOutput(output, method.name, value)) : result;
}

function audienceOf(socket: Socket, to: EmitOptions['to']): Pick<Audience, 'emit'> {
  if (to === 'all') return socket.nsp;
  if (to === 'others') return socket.broadcast;
  return !to || to === 'sender' ? socket : membersOf(everyoneIn(socket.nsp), to.room);
}

function emitResult(socket: Socket, { event, to, skipEmpty }: EmitOptions, value: unknown): void {
  if (!event || (skipEmpty && (value === undefined || value === null))) return;
  audienceOf(socket, to).emit(event, ...(value === undefined ? [] : [value]));
}

function succeed(call: Call, value: unknown): void {
  const { callback, method } = call;
  call.settled = true;
  call.callback = undefined;
  const isLeftToListener = call.heard && !method && !call.link;
  try {
    if (method?.emit) emitResult(call.session.socket, method.emit, value);
    if (value !== undefined) call.answer([value]);
    else if (callback && call.expectsCallback) return call.awaitCallback(callback);
    else if (!callback && !isLeftToListener) call.answer([]);
    call.end();
  } catch (error) {
    call.fail(error);
  }
}
