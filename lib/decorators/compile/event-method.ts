import type { Socket } from 'socket.io';
import {
  alwaysTakesCallback,
  type AnyFunction,
  type MethodShape,
  type Middleware,
} from '../../definition/shape';
import type { Schema } from '../../definition/standard-schema';
import { isThenable } from '../../protocol/thenable';
import { type Report, whenReady } from '../../server/front-end';
import type { Action } from './action';
import { catching, failCall, reportFailure } from './failures';
import { Invocation } from '../metadata/invocation';

/** The two halves of answering an event: all that may make it wait, and the rest. */
interface Handling<Prepared> {
  prepare(socket: Socket, event: string, args: unknown[]): Prepared | Promise<Prepared>;
  run(prepared: Prepared, ack: AnyFunction | undefined): unknown;
}

interface Ready {
  invocation: Invocation;
  args: unknown[];
}

function alone(action: Action): Handling<Ready> {
  return {
    prepare(socket, event, sent) {
      const invocation = new Invocation(socket.nsp, socket, event, sent);
      return catching(
        () => whenReady(action.prepare(invocation), (args) => ({ invocation, args })),
        (error) => failCall(action, invocation, error),
      );
    },
    run({ invocation, args }, ack) {
      invocation.ack = ack;
      return catching(
        () => action.run(invocation, args),
        (error) => failCall(action, invocation, error),
      );
    },
  };
}

class Failed {
  constructor(readonly error: unknown) {}
}

function settle<T>(work: () => T): T | Failed {
  return catching(work, (error) => new Failed(error));
}

function whenAll<T, R>(values: (T | Promise<T>)[], proceed: (values: T[]) => R): R | Promise<R> {
  return values.some(isThenable) ? Promise.all(values).then(proceed) : proceed(values as T[]);
}

/**
 * Several methods for one event run as listeners would: each of them, whatever the others do. The
 * first failure is the answer, or else the first result.
 */
function together(
  actions: Action[],
  report: Report,
): Handling<{ call: Invocation; each: (Ready | Failed | undefined)[] }> {
  const parts = actions.map((action) => ({
    ...alone(action),
    spent: action.trigger.once ? new WeakSet<Socket>() : undefined,
  }));
  return {
    prepare(socket, event, args) {
      const call = new Invocation(socket.nsp, socket, event, args);
      const each = parts.map(({ prepare, spent }) =>
        spent?.has(socket) ? undefined : settle(() => prepare(socket, event, [...args])),
      );
      return whenAll<Ready | Failed | undefined, never>(
        each,
        (it) => ({ call, each: it }) as never,
      );
    },
    run({ call, each }, ack) {
      const outcomes = parts.map(({ run, spent }, index) => {
        const ready = each[index];
        if (!ready || ready instanceof Failed) return ready;
        if (spent?.has(call.socket!)) return undefined;
        spent?.add(call.socket!);
        return settle(() => run(ready, ack));
      });
      return whenAll(outcomes, (results) => {
        const [first, ...others] = results.filter((result) => result instanceof Failed);
        for (const { error } of others) reportFailure(report, call, error);
        if (first) throw first.error;
        return results.find((result) => result !== undefined);
      });
    },
  };
}

/** The pipeline keeps a socket's calls in order while an `input` is pending, so this waits as one. */
const WHEN_PREPARED: Schema = {
  '~standard': {
    version: 1,
    vendor: 'socket.io-driver',
    validate: (prepared) => whenReady(prepared, (value) => ({ value })),
  },
};

function shapeOf<P>({ prepare, run }: Handling<P>, name: string, actions: Action[]): MethodShape {
  const takesAck = actions.some((action) => action.takesAck);
  const mayWait = actions.some((action) => action.mayWait);

  function handler(this: Socket, ...args: unknown[]): unknown {
    const event = name === '*' ? (args.shift() as string) : name;
    const ack = takesAck && typeof args.at(-1) === 'function' ? args.pop() : undefined;
    const prepared = mayWait ? args[0] : prepare(this, event, args);
    // Without `mayWait` this is a promise only where an async error middleware is at work.
    if (!isThenable(prepared)) return run(prepared as P, ack as AnyFunction | undefined);
    return prepared.then((ready) => run(ready as P, ack as AnyFunction | undefined));
  }

  if (takesAck) {
    alwaysTakesCallback.add(handler);
    // With a parameter to spare, it counts as running until it has used the callback.
    Object.defineProperty(handler, 'length', { value: Infinity });
  }
  if (!mayWait) return { handler };
  const use: Middleware = (call, next) => {
    call.args = [prepare(call.socket, call.event, call.args)];
    return next();
  };
  return { handler, use, input: WHEN_PREPARED };
}

/** The definition's method for an event. */
export function methodFor(event: string, actions: Action[], report: Report): MethodShape {
  if (actions.length > 1) return shapeOf(together(actions, report), event, actions);
  const [action] = actions as [Action];
  return { ...shapeOf(alone(action), event, actions), once: action.trigger.once };
}
