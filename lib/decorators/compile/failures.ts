import { failureOf } from '../../protocol/errors';
import { attempt, isThenable } from '../../protocol/thenable';
import { Refusal, type Report, whenReady } from '../../server/front-end';
import type { Action } from './action';
import type { Invocation } from '../metadata/invocation';

// Where an action's error goes once `@EmitOnFail` and the error middleware have had it.

/** `work().catch(recover)`, without a promise unless `work` makes one. */
export function catching<T>(work: () => T, recover: (error: unknown) => unknown): T {
  try {
    const result = work();
    return (isThenable(result) ? Promise.resolve(result).catch(recover) : result) as T;
  } catch (error) {
    return recover(error) as T;
  }
}

/** The same answer for the client, in a form that the pipeline does not report a second time. */
export function handled(cause: unknown): Refusal {
  const { code, message, details } = failureOf(cause);
  return Object.assign(new Refusal(code, message, details), { cause });
}

/** Fails a call: throws, or rejects. */
export function failCall(action: Action, invocation: Invocation, error: unknown): unknown {
  return whenReady(action.fail(invocation, error), (isHandled) => {
    throw isHandled ? handled(error) : error;
  });
}

/** Runs a hook whose failure must reach the pipeline, which then keeps sockets out. */
export function performHook(action: Action, invocation: Invocation): unknown {
  return catching(
    () => action.perform(invocation),
    (error) =>
      whenReady(action.fail(invocation, error), () => {
        throw error;
      }),
  );
}

export function reportFailure(report: Report, invocation: Invocation, error: unknown): void {
  const { namespace, event, socket } = invocation;
  if (!(error instanceof Refusal)) report(error, namespace.name, event, socket);
}

/** Ends the failure of an action that no pipeline is running. Never throws or rejects. */
export function failListener(
  action: Action,
  invocation: Invocation,
  error: unknown,
  report: Report,
): unknown {
  const tell = (unhandled: unknown): void => reportFailure(report, invocation, unhandled);
  return attempt(() => whenReady(action.fail(invocation, error), (it) => it || tell(error)), tell);
}

/** Runs a listener. Never throws or rejects. */
export function performListener(action: Action, invocation: Invocation, report: Report): unknown {
  return catching(
    () => action.perform(invocation),
    (error) => failListener(action, invocation, error, report),
  );
}
