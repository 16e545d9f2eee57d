export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

/** Runs code that is not ours, and hands its throw or its rejection to `fail`. */
export function attempt(
  run: () => unknown,
  fail: (error: unknown) => void,
): PromiseLike<unknown> | undefined {
  try {
    const result = run();
    if (isThenable(result)) return Promise.resolve(result).catch(fail);
  } catch (error) {
    fail(error);
  }
  return undefined;
}
