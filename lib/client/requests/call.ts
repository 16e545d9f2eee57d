import type { Caller } from './caller';
import type { CallSettings } from './request';

/** Calls the method `e`. */
export function call(
  caller: Caller,
  settings: CallSettings,
  e: string,
  args: unknown[],
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const request = { frame: { i: 0, e }, settings, resolve, reject };
    caller.start(request, args);
  });
}
