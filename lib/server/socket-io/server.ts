import type { Namespace, Server } from 'socket.io';

/** Nothing public lists a server's namespaces, and `io.of` creates the one it is asked for. */
export function namespacesOf(io: Server): ReadonlyMap<string, Namespace> {
  return io._nsps;
}

/** Whether Socket.IO removes a dynamic namespace when its last socket has left. */
export function removesEmptyNamespaces(io: Server): boolean {
  return !!io._opts.cleanupEmptyChildNamespaces;
}

/** For how many milliseconds a socket can recover, or `undefined` if recovery is off. */
export function recoveryTimeOf(io: Server): number | undefined {
  return io._opts.connectionStateRecovery?.maxDisconnectionDuration;
}

/**
 * Calls `listener` for each new namespace, even after `io.removeAllListeners()` or a listener
 * before it that throws. It may be called twice for one namespace.
 */
export function onEachNewNamespace(io: Server, listener: (namespace: Namespace) => void): void {
  io.on('new_namespace', listener);
  const main = io.sockets as unknown as { emitReserved(...args: unknown[]): boolean };
  const { emitReserved } = main;
  main.emitReserved = (...args) => {
    try {
      return emitReserved.apply(main, args);
    } finally {
      if (args[0] === 'new_namespace') listener(args[1] as Namespace);
    }
  };
}

const CONNECT_ERROR_PACKET = 4;

interface ServerInternals {
  _nsps: Map<string, object>;
  _checkNamespace(name: string, auth: unknown, done: (exists: unknown) => void): void;
}

/** Answers a client with what `refusalOf` gives, if anything, before a namespace is made for its name. */
export function screenNewNames(
  io: Server,
  refusalOf: (name: string) => { message: string } | undefined,
): void {
  const server = io as unknown as ServerInternals;
  const check = server._checkNamespace;
  server._checkNamespace = (nsp, auth, done) => {
    const refusal = refusalOf(nsp);
    if (!refusal) return check.call(server, nsp, auth, done);
    // A lax parser lets such a name through, and Socket.IO would look it up under another.
    if (!nsp.startsWith('/')) return done(false);
    // A plain no has a fixed text, and only a namespace is told who asks. So this stands in for one.
    const data = { message: refusal.message, data: refusal };
    server._nsps.set(nsp, {
      _add: (client: { _packet(packet: object): void }) =>
        client._packet({ type: CONNECT_ERROR_PACKET, nsp, data }),
    });
    try {
      done(true);
    } finally {
      server._nsps.delete(nsp);
    }
  };
}
