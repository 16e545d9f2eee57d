import { attempt } from '../../helpers/thenable';
import { Refusal, type Report, whenReady } from '../../server/front-end';
import type { Action } from './action';
import { catching } from './errors';
import type { Invocation } from '../metadata/invocation';

// Where an action's error goes once `@EmitOnFail` and the error middleware have had it.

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
