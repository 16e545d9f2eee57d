import { failureOf } from '../../protocol/errors';
import { isThenable } from '../../helpers/thenable';
import { Refusal } from '../../server/front-end';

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

export function cannotStream(label: string): TypeError {
  return new TypeError(`${label} returned a stream, which only an @OnMessage method can send`);
}
