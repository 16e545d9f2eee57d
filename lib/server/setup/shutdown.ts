import type { Socket } from 'socket.io';
import { expecting, fields, verify } from '../../definition/expectations';
import { attempt } from '../../helpers/thenable';
import { after } from '../../helpers/timers';
import { settlesWithin } from '../support/deadline';
import { type Refusal, shuttingDown } from '../support/failures';
import type { Registry } from './registry';
import { Session } from '../connection/session';
import { type Connection, dropConnection, tcpSocketOf } from '../socket-io/connection';
import { closeSocket } from '../socket-io/socket';

/**
 * The options of `setupController.close`.
 *
 * @example
 * await setupController.close({ timeout: 5000 });
 */
export interface CloseOptions {
  /** Milliseconds to wait for running calls, and then again for the hooks. @defaultValue 10,000 */
  timeout?: number;
}

const closeOptions = fields({
  timeout: expecting('a number of at least 0', (value) => typeof value === 'number' && value >= 0),
});

/** Starts to close a connection. `closed` resolves once the client has read all that it was sent. */
function closeConnection(connection: Connection): { closed: Promise<void>; drop(): void } {
  // Engine.IO calls a WebSocket closed while its last answers are still in this process.
  const tcp = tcpSocketOf(connection);
  const closed = new Promise<void>((resolve) => {
    if (tcp ? tcp.destroyed : connection.readyState === 'closed') resolve();
    else (tcp ?? connection).once('close', () => resolve());
  });
  connection.close();
  return { closed, drop: () => dropConnection(connection) };
}

/** Answers the sockets' open calls with `reason`, and ends them in a way that lets clients return. */
export function endSockets(sockets: Socket[], reason: () => Refusal): void {
  for (const socket of sockets) Session.of(socket)?.calls.interrupt(reason);
  for (const socket of sockets) {
    // The application's own `disconnect` listeners run in here.
    attempt(
      () => closeSocket(socket, 'server shutting down'),
      (error) => Session.of(socket)?.report(error, 'disconnect'),
    );
  }
}

async function shutDown(registry: Registry, timeout: number): Promise<void> {
  await settlesWithin(registry.state.calls.zero(), timeout, after);

  const sockets = registry
    .servedNamespaces()
    .flatMap(({ namespace }) => [...namespace.sockets.values()]);
  registry.state.detachedCalls.interrupt(shuttingDown);
  endSockets(sockets, shuttingDown);
  for (const settle of registry.state.abandonedConnectedHooks) settle();

  const leaving = [...new Set(sockets.map((socket) => socket.conn))].map(closeConnection);
  const gone = Promise.all([
    ...leaving.map(({ closed }) => closed),
    registry.state.disconnectHooks.zero(),
  ]);
  if (await settlesWithin(gone, timeout, after)) return;
  for (const { drop } of leaving) drop();
}

export async function close(registry: Registry, options: CloseOptions = {}): Promise<void> {
  verify('close()', closeOptions, options, 'options');
  await (registry.state.closing ??= shutDown(registry, options.timeout ?? 10_000));
}
