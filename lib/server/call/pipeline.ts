import { isThenable } from '../../protocol/thenable';
import type { Call } from './call';
import { disconnected, limitExceeded, notFound, quote } from '../support/failures';
import { whenReady } from '../support/hooks';
import { emitResult } from './emit-result';
import { runMiddleware } from './middleware';
import type { Method, Route } from '../program/program';
import { inTurn, mustTakeTurn } from './turns';
import { parseInput, parseOutput } from './validation';

// use -> input -> method -> output -> answer. No step makes a promise unless the application does.

/** Runs an admitted call to its answer. */
export function runCall(call: Call, route: Route): void {
  call.start(execute, route);
}

function execute(call: Call, route: Route): void {
  try {
    const result = route.use.length
      ? runMiddleware(call, route.use, () => runRoute(call, route))
      : runRoute(call, route);
    if (!isThenable(result)) return call.succeed(result);
    call.keepOpen();
    Promise.resolve(result).then(
      (value) => call.succeed(value),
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
  const { contextName, program } = call.caller;
  const { own } = route;
  const contextual = contextName === undefined ? undefined : route.byContext?.get(contextName);
  if (own && contextual) {
    const { args } = call;
    return whenReady(runMethod(call, own, false), (result) => {
      if (own.emit) emitResult(call.caller.socket, own.emit, result);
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
  if (!call.hasOwnListener) throw notFound(call.event);
  return undefined;
}

function runMethod(call: Call, method: Method, answers: boolean): unknown {
  call.assignMethod(method);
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
  const { socket, calls } = call.caller;
  call.passTurn();
  // No method starts after `disconnected` has cleaned up.
  if (call.abortReason || !socket.connected) throw call.abortReason ?? disconnected();
  if (method.once && !calls.spend(method)) {
    throw limitExceeded('once', `${quote(method.name)} can be called once per socket`);
  }

  const args = method.name === '*' ? [call.event, ...parsed] : parsed;
  const { kind } = call.reply;
  const getsCallback =
    kind === 'frame' ? method.callback === 'all' : kind === 'ack' && method.callback !== 'none';
  const isDeclared = method.handler.length > args.length;
  const result: unknown = getsCallback
    ? method.handler.call(socket, ...args, answers ? call.makeCallback(isDeclared) : discard)
    : method.handler.apply(socket, args);
  const { output } = method;
  return output ? whenReady(result, (value) => parseOutput(output, method.name, value)) : result;
}
