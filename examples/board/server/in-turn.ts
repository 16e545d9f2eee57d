import type { Middleware } from 'socket.io-driver';

/**
 * Runs a user's calls one at a time. Calls start in order, but a pool of connections may finish them
 * in any, and a card that was moved twice would end in the first place.
 */
export function inTurn(): Middleware<{ data: { user: { id: string } } }> {
  const latest = new Map<string, Promise<unknown>>();
  return ({ socket }, next) => {
    // Not by socket: after a reconnect, the calls of the last one may still be waiting.
    const { id } = socket.data.user;
    const call = (latest.get(id) ?? Promise.resolve()).then(next, next);
    latest.set(id, call);
    return call.finally(() => latest.get(id) === call && latest.delete(id));
  };
}
