import { idleAfter } from '../../helpers/timers';

/** Settles as `run` does, or rejects after `timeout` ms with an error that names `label`. */
export function withinTime<T>(timeout: number, label: string, run: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = idleAfter(timeout, () =>
      reject(new Error(`${label} did not settle in ${timeout} ms`)),
    );
    void run()
      .then(resolve, reject)
      .then(() => clearTimeout(timer));
  });
}
