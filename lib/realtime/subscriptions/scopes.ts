import type { Socket } from 'socket.io';
import { getOrMake } from '../../helpers/collections';
import { type Rescope, SocketAccess } from '../access/socket-access';

interface Scoped {
  rescope: Rescope;
}

const KEY = Symbol.for('socket.io-driver.scopes.1');

/** All copies of the package share it: access must end whichever of them made a feed. */
const bySocket = ((globalThis as { [KEY]?: WeakMap<Socket, Set<Scoped>> })[KEY] ??= new WeakMap());

/** Includes a subscription in its socket's checks of access, and returns the function that ends that. */
export function watch(socket: Socket, subscription: Scoped): () => void {
  const open = getOrMake(bySocket, socket, () => new Set()).add(subscription);
  SocketAccess.watchScopes(socket, (...args) => rescope(socket, ...args));
  return () => void open.delete(subscription);
}

/**
 * Runs `scope` again for each open feed and live value of a socket. One that throws, or gives no answer
 * in `timeout` ms, ends its subscription unless it is excused. One that has changed moves it. Never rejects.
 */
async function rescope(socket: Socket, ...args: Parameters<Rescope>): Promise<void> {
  await Promise.all([...(bySocket.get(socket) ?? [])].map((it) => it.rescope(...args)));
}
