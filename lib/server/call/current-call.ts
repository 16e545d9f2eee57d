import type { Socket } from 'socket.io';
import type { AnyFunction, Call, Cursor, StreamRequest } from '../../definition/shape';

/** What a view reads of a call. */
interface Viewed {
  readonly caller: { readonly socket: Socket };
  readonly event: string;
  readonly args: unknown[];
  readonly signal: AbortSignal;
  readonly cursor: Cursor | undefined;
  readonly streamRequest: StreamRequest | undefined;
}

/** The part of a call that the application may see. */
export class CallView implements Call {
  readonly socket: Socket;
  readonly event: string;
  args: unknown[];
  #call: Viewed;

  constructor(call: Viewed) {
    this.socket = call.caller.socket;
    this.event = call.event;
    this.args = call.args;
    this.#call = call;
  }

  get signal(): AbortSignal {
    return this.#call.signal;
  }

  get cursor(): Cursor | undefined {
    return this.#call.cursor;
  }

  get stream(): StreamRequest | undefined {
    return this.#call.streamRequest;
  }
}

export interface Running {
  readonly view: Call;
}

const KEY = Symbol.for('socket.io-driver.running');

/** All copies of the package share it: a mixin may have been written against another one. */
const running = ((globalThis as { [KEY]?: { call: Running | undefined } })[KEY] ??= {
  call: undefined,
});

/** Applies `run`, with `call` as what `currentCall()` gives until it returns. */
export function applyInCall<T>(
  call: Running,
  run: (...args: unknown[]) => T,
  receiver: unknown,
  args: unknown[],
): T {
  const outer = running.call;
  running.call = call;
  try {
    // V8 makes a direct call of `call`, but not of `apply`.
    if (args.length === 1) return run.call(receiver, args[0]);
    return args.length === 2 ? run.call(receiver, args[0], args[1]) : run.apply(receiver, args);
  } finally {
    running.call = outer;
  }
}

/** `run`, for which `currentCall()` gives what it gives now, whenever it is called. */
export function bindToCall<Run extends AnyFunction>(run: Run): Run {
  const { call } = running;
  return call ? (((...args) => applyInCall(call, run, undefined, args)) as Run) : run;
}

/**
 * The call whose method is running, as middleware sees it. Read it before the method's first
 * `await` or `yield`: anywhere else it throws.
 *
 * @example
 * async function download(url: string) {
 *   const { signal } = currentCall();
 *   return (await fetch(url, { signal })).text();
 * }
 */
export function currentCall<S = Socket>(): Call<S> {
  if (running.call) return running.call.view as Call<S>;
  throw new Error(
    'currentCall() works only in a method that a client called, before its first await or yield. ' +
      'Read it at the top: const { signal } = currentCall();',
  );
}
