import type { Stop } from './listening';

/** What each client that is still in use has to undo. The key is its `dispose`, which a copy shares. */
export const disposals = new WeakMap<() => void, Set<Stop>>();

/** Runs `stop` when the client is disposed of, or now if it has been. The result takes that back. */
export function onDispose(client: { dispose: () => void }, stop: Stop): Stop {
  const stops = disposals.get(client.dispose);
  if (stops) stops.add(stop);
  else stop();
  return () => void stops?.delete(stop);
}
