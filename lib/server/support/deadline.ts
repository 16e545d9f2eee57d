import { idleAfter } from '../../helpers/timers';

/** Resolves with `true` once `work` has settled, or with `false` after `timeout` ms. */
export function settlesWithin(
  work: PromiseLike<unknown>,
  timeout: number,
  startTimer = idleAfter,
): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = startTimer(timeout, () => resolve(false));
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(settled, settled);
  });
}

export function tookTooLong(hook: string, timeout: number): Error {
  return new Error(`"${hook}" timed out: it did not settle within connectTimeout (${timeout} ms)`);
}
