/** `report`, but silent for a second after each call. In an outage, everything fails at once. */
export function onceASecond<Args extends unknown[]>(
  report: (...args: Args) => void,
): (...args: Args) => void {
  let reportedAt = -Infinity;
  return (...args) => {
    const now = performance.now();
    if (now - reportedAt < 1000) return;
    reportedAt = now;
    report(...args);
  };
}
