import { type CallSettings, Request } from './request';
import type { RequestTracker } from './request-tracker';

/** Calls a method of the server. */
export function call(
  tracker: RequestTracker,
  settings: CallSettings,
  name: string,
  args: unknown[],
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    tracker.start(new Request({ i: 0, e: name }, settings, { resolve, reject }), args);
  });
}
