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
