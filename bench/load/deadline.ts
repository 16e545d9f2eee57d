const SECONDS = 120;

/** A lost answer must fail the run, not hang it. One timer covers many calls, and costs them nothing. */
export function inTime<T>(what: string, work: Promise<T>, seconds = SECONDS): Promise<T> {
  return new Promise((resolve, reject) => {
    const late = (): void => reject(new Error(`${what}: not done after ${seconds} s`));
    const timer = setTimeout(late, seconds * 1000);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
