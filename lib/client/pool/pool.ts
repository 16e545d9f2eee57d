import { Connection } from './connection';
import type { Request } from './request';
import { SharedSocket } from './shared-socket';

interface Entry {
  connection: Connection;
  sockets: Set<SharedSocket>;
}

const entries = new Map<string, Entry>();

function entryFor(key: string, request: Request): Entry {
  if (!entries.has(key)) {
    entries.set(key, { connection: new Connection(request), sockets: new Set() });
  }
  return entries.get(key)!;
}

function socketFor(key: string, request: Request): SharedSocket {
  const entry = entryFor(key, request);
  const { connection, sockets } = entry;
  const found = [...sockets].find((it) => it.canServe(request));
  if (found) return found;
  const created = new SharedSocket(connection, request, () => {
    sockets.delete(created);
    if (sockets.size) return;
    connection.close();
    if (entries.get(key) === entry) entries.delete(key);
  });
  sockets.add(created);
  return created;
}

/** A user who was given a further connection stays on it, even when the first has room again. */
function keyFor(request: Request): string {
  const { connectionKey } = request;
  const keyWith = (fits: (socket: SharedSocket) => boolean): string | undefined =>
    [...entries].find(
      ([key, { sockets }]) =>
        key.replace(/\++$/, '') === connectionKey &&
        [...sockets].some((it) => it.wasHeld && fits(it)),
    )?.[0];
  return (
    keyWith((it) => it.canServe(request)) ??
    keyWith((it) => it.isOfSameUser(request)) ??
    connectionKey
  );
}

/** The socket that `acquire` will give, unless others unmount first. It disturbs no other socket. */
export function predict(request: Request): SharedSocket {
  return socketFor(keyFor(request), request);
}

/** The socket for a component that is mounting. */
export function acquire(request: Request, key = keyFor(request)): SharedSocket {
  const used = [...(entries.get(key)?.sockets ?? [])].filter((it) => it.wasHeld);
  // The user may have changed. A new connection has the new cookies, and no `as()` of the old user.
  if (used.length && !used.some((it) => it.isNeeded || it.isOfSameUser(request))) {
    entries.delete(key);
    return socketFor(key, request);
  }
  // A connection has room for one socket of a namespace.
  const rival = used.find((it) => it.namespace === request.namespace && !it.canServe(request));
  if (rival?.isNeeded) return acquire(request, `${key}+`);
  const socket = socketFor(key, request);
  rival?.close();
  return socket;
}
