import type { Socket } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { isThenable } from '../../helpers/thenable';
import { settlesWithin, tookTooLong } from './deadline';
import type { Report } from './reporting';

/** A function of the application, with the `onError` that is nearest to it. */
export interface Hook {
  run: AnyFunction;
  report: Report;
}

/** How a list of hooks ended. */
export type Outcome =
  { ok: true } | { ok: false; error: unknown; report: Report; overdue?: PromiseLike<unknown> };

const OK: Outcome = { ok: true };

/** What one run of a list of hooks needs. */
export interface HookRun {
  name: string;
  timeout: number;
  /** `this`, and the one argument, of each hook. */
  subject: unknown;
  /** Gets each hook's result. If it throws, that hook has failed. */
  accept?(result: unknown, hook: Hook): void;
}

/** Runs hooks one after another, up to the first failure. Makes no promise unless a hook does. */
export function runHooks(hooks: readonly Hook[], run: HookRun): Outcome | Promise<Outcome> {
  let current = hooks[0];
  let overdue = false;
  const failed = (error: unknown): Outcome => ({ ok: false, error, report: current!.report });

  const from = (start: number): Outcome | Promise<Outcome> => {
    try {
      for (let index = start; index < hooks.length; index++) {
        current = hooks[index]!;
        const result: unknown = current.run.call(run.subject, run.subject);
        if (isThenable(result)) {
          return Promise.resolve(result)
            .then((value) => {
              if (overdue) return OK;
              run.accept?.(value, current!);
              return from(index + 1);
            })
            .catch(failed);
        }
        run.accept?.(result, current);
      }
      return OK;
    } catch (error) {
      return failed(error);
    }
  };

  const outcome = from(0);
  if (!isThenable(outcome)) return outcome;
  return settlesWithin(outcome, run.timeout).then((settled) => {
    if (settled) return outcome;
    overdue = true;
    return { ...failed(tookTooLong(run.name, run.timeout)), overdue: outcome };
  });
}

/** Reports a failure, and later the error of a hook that fails after its time is up. */
export function reportOutcome(
  outcome: Outcome,
  namespace: string,
  event: string,
  socket?: Socket,
): void {
  if (outcome.ok) return;
  outcome.report(outcome.error, namespace, event, socket);
  void outcome.overdue?.then((late) => reportOutcome(late as Outcome, namespace, event, socket));
}

/** Continues with a value at once, or with a promise's value when it is there. */
export function whenReady<T, R>(
  value: T | PromiseLike<T>,
  proceed: (value: T) => R,
): R | Promise<R> {
  return isThenable(value) ? Promise.resolve(value).then(proceed) : proceed(value);
}
