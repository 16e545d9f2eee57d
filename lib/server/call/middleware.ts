import type { Middleware } from '../../definition/shape';
import { isThenable } from '../../helpers/thenable';
import type { Call } from './call';
import { watch } from '../support/watched-promise';
import { isStream, prepareForMiddleware, type Source } from './stream/producer';

/** Middleware may drop or wrap the stream that it is given, so the call keeps it, to close it. */
function hold(call: Call, source: Source): void {
  const { sources } = call;
  if (sources.has(source)) return;
  if (call.hasEnded || call.abortReason) return sources.close(source);
  prepareForMiddleware(source, call);
  sources.add(source);
}

/** Runs `use` around `last`, outermost first. */
export function runMiddleware(
  call: Call,
  use: readonly Middleware[],
  last: () => unknown,
): unknown {
  const view = call.renewView();
  const report = (error: unknown): void => call.reportError(error);
  // A middleware that has stopped waiting, as on a timeout, leaves nobody to hear of a failure.
  const reportIfLate = (error: unknown): void => void (call.hasReturned && report(error));
  const holdIfStream = (value: unknown): void => void (isStream(value) && hold(call, value));
  let entered = -1;
  /** What `next()` last gave. A middleware that returns it adds nothing that needs watching. */
  let given: Promise<unknown> | undefined;
  /** The value of `given` if that was there at once, else `given` itself. */
  let ready: unknown;

  const enter = (index: number): unknown => {
    if (index <= entered) throw new Error('A middleware called next() twice');
    if (call.hasReturned) throw new Error('A middleware called next() after it had returned');
    entered = index;
    const middleware = use[index];
    if (middleware) return middleware(view, () => next(index + 1));
    if (!Array.isArray(view.args)) throw new TypeError('A middleware set call.args to a non-array');
    call.args = view.args;
    return last();
  };

  const unwrap = (result: unknown): unknown => (given && result === given ? ready : result);

  const next = (index: number): Promise<unknown> => {
    try {
      const result = unwrap(enter(index));
      if (!isThenable(result)) {
        holdIfStream(result);
        return (given = Promise.resolve((ready = result)));
      }
      if (result === given) return given;
      const promise = Promise.resolve(result);
      promise.then(holdIfStream, reportIfLate);
      given = watch(promise, report);
      ready = given;
      return given;
    } catch (error) {
      return watch(Promise.reject(error as Error), report);
    }
  };

  return unwrap(enter(0));
}
