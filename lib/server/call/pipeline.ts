import { isThenable } from '../../helpers/thenable';
import type { Call } from './call';
import { disconnected, limitExceeded, notFound, quote } from '../support/failures';
import { whenReady } from '../support/hooks';
import { applyInCall } from './current-call';
import { emitResult } from './emit-result';
import { runMiddleware } from './middleware';
import type { Method, Route } from '../program/program';
import { CheckedSource, isStream } from './stream/producer';
import { checkNotObservable, checkResumable } from './stream/refusals';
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
    const { args, reply } = call;
    if (reply.items) checkResumable(reply.items, contextual);
    return whenReady(runMethod(call, own, false), (result) => {
      // The context's method gives the answer, so nobody will read a stream of this one.
      if (isStream(result)) call.sources.close(result);
      else if (own.emit) emitResult(call.caller.socket, own.emit, result);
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
  const { items } = call.reply;
  if (items && answers) checkResumable(items, method);
  if (!method.use.length) return parseAndInvoke(call, method, answers);
  return runMiddleware(call, method.use, () => parseAndInvoke(call, method, answers));
}

function parseAndInvoke(call: Call, method: Method, answers: boolean): unknown {
  const args = method.input ? parseInput(method.input, call.args) : call.args;
  if (Array.isArray(args) && !mustTakeTurn(call)) return invoke(call, method, args, answers);
  return inTurn(call, args, (parsed) => invoke(call, method, parsed, answers));
}

function discard(): void {}

/** Most calls have one argument, and a literal costs a fraction of a spread. */
function appended(args: unknown[], last: unknown): unknown[] {
  return args.length === 1 ? [args[0], last] : [...args, last];
}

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
  const isDeclared = method.arity > args.length;
  const callback = getsCallback && (answers ? call.makeCallback(isDeclared) : discard);
  const all = callback ? appended(args, callback) : args;
  call.reply.noteStart?.();
  const result: unknown = applyInCall(call, method.handler, socket, all);
  const { output } = method;
  if (!output) return result;
  const parse = (value: unknown): unknown => parseOutput(output, method.name, value);
  return whenReady(result, (value) => {
    if (isStream(value)) return new CheckedSource(value, parse, true);
    checkNotObservable(value, call.event);
    return parse(value);
  });
}
