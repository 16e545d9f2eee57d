export type Timer = ReturnType<typeof setTimeout> | undefined;

/** `setTimeout` fires at once for a longer delay. */
export const LONGEST_DELAY = 2 ** 31 - 1;

/** Runs `expire` after `delay` ms. A delay too long for a timer, such as `Infinity`, never ends. */
export function after(delay: number, expire: () => void): Timer {
  return delay > LONGEST_DELAY ? undefined : setTimeout(expire, delay);
}

/** Like `after`, for housekeeping that must not keep a Node process alive. */
export function idleAfter(delay: number, expire: () => void): Timer {
  const timer = after(delay, expire);
  (timer as { unref?(): void } | undefined)?.unref?.();
  return timer;
}
