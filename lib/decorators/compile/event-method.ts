import type { Socket } from 'socket.io';
import {
  alwaysTakesCallback,
  type AnyFunction,
  emitsItsItems,
  type MethodShape,
  type Middleware,
  wrapsGenerator,
} from '../../definition/shape';
import type { Schema } from '../../helpers/standard-schema';
import { attempt, isThenable } from '../../helpers/thenable';
import { closeSource, isStream, type Report, whenReady } from '../../server/front-end';
import type { Action } from './action';
import { catching } from './errors';
import { reportFailure } from './failures';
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
        (error) => action.failCall(invocation, error),
      );
    },
    run({ invocation, args }, ack) {
      invocation.ack = ack;
      return catching(
        () => action.run(invocation, args),
        (error) => action.failCall(invocation, error),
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
        const answer = first ?? results.find((result) => result !== undefined);
        for (const unread of results.filter((it) => it !== answer).filter(isStream)) {
          attempt(
            () => closeSource(unread),
            (error) => reportFailure(report, call, error),
          );
        }
        if (first) throw first.error;
        return answer;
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

  if (!mayWait) return { handler };
  const use: Middleware = (call, next) => {
    call.args = [prepare(call.socket, call.event, call.args)];
    return next();
  };
  return { handler, use, input: WHEN_PREPARED };
}

/** The common case, with the least work for each call: one method, and nothing to wait for before it. */
function directHandler(action: Action, name: string): AnyFunction {
  const { takesAck } = action;
  return function (this: Socket, ...args: unknown[]): unknown {
    const event = name === '*' ? (args.shift() as string) : name;
    const invocation = new Invocation(this.nsp, this, event, args);
    if (takesAck) invocation.takeAck();
    try {
      const result = action.run(invocation, action.prepare(invocation) as unknown[]);
      if (!isThenable(result)) return result;
      return result.then(undefined, (error) => action.failCall(invocation, error));
    } catch (error) {
      return action.failCall(invocation, error);
    }
  };
}

/** Gives a handler the callback. If it is `awaited`, the call counts as running until that is used. */
export function passCallback(handler: AnyFunction, isAwaited: boolean): void {
  alwaysTakesCallback.add(handler);
  if (isAwaited) Object.defineProperty(handler, 'length', { value: Infinity });
}

export function joinDescriptions(sources: { description?: string }[]): { description?: string } {
  const description = [...new Set(sources.flatMap((it) => it.description ?? []))]
    .sort()
    .join('\n\n');
  return description ? { description } : {};
}

function baseShapeOf(event: string, actions: Action[], report: Report): MethodShape {
  const [action] = actions as [Action];
  if (actions.length > 1) {
    if (!actions.some(({ trigger }) => trigger.cursor || trigger.live)) {
      return shapeOf(together(actions, report), event, actions);
    }
    const labels = actions.map(({ label }) => label).join(' and ');
    throw new TypeError(`${labels} handle one event, so none of them can have a cursor or be live`);
  }
  const { once, cursor, live } = action.trigger;
  const shape = action.mayWait
    ? shapeOf(alone(action), event, actions)
    : { handler: directHandler(action, event) };
  return { ...shape, once, ...(cursor && { cursor }), ...(live && { live: {} }) };
}

/** The definition's method for an event. */
export function methodFor(event: string, actions: Action[], report: Report): MethodShape {
  const shape = baseShapeOf(event, actions, report);
  if (actions.some(({ takesAck }) => takesAck)) passCallback(shape.handler, true);
  if (actions.some(({ emits }) => emits)) emitsItsItems.add(shape.handler);
  if (actions.some(({ isGenerator }) => isGenerator)) wrapsGenerator.add(shape.handler);
  return { ...shape, ...joinDescriptions(actions.map(({ trigger }) => trigger)) };
}
