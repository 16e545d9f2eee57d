import { expecting, fields, verify } from '../../definition/expectations';
import { attempt } from '../../protocol/thenable';
import { after } from '../../protocol/timers';
import { settlesWithin } from '../support/deadline';
import { shuttingDown } from '../support/failures';
import { outboxOf } from '../call/frame-endpoint';
import type { Registry } from './registry';
import { Session } from '../connection/session';
import {
  type Connection,
  dropConnection,
  endForShutdown,
  tcpSocketOf,
} from '../socket-io/internals';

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
function hangUp(connection: Connection): { closed: Promise<void>; drop(): void } {
  // Engine.IO calls a WebSocket closed while its last answers are still in this process.
  const tcp = tcpSocketOf(connection);
  const closed = new Promise<void>((resolve) => {
    if (tcp ? tcp.destroyed : connection.readyState === 'closed') resolve();
    else (tcp ?? connection).once('close', () => resolve());
  });
  connection.close();
  return { closed, drop: () => dropConnection(connection) };
}

async function shutDown(registry: Registry, timeout: number): Promise<void> {
  await settlesWithin(registry.calls.zero(), timeout, after);

  const sockets = registry.spaces().flatMap(({ namespace }) => [...namespace.sockets.values()]);
  for (const socket of sockets) {
    const session = Session.of(socket);
    for (const call of session?.openCalls ?? []) {
      if (call.started) call.answerFailure(shuttingDown());
      call.abort(shuttingDown());
    }
    if (session?.link) outboxOf(socket.conn).flush();
  }
  for (const socket of sockets) {
    // The application's own `disconnect` listeners run in here.
    attempt(
      () => endForShutdown(socket),
      (error) => Session.of(socket)?.report(error, 'disconnect'),
    );
  }

  const leaving = [...new Set(sockets.map((socket) => socket.conn))].map(hangUp);
  const gone = Promise.all([...leaving.map(({ closed }) => closed), registry.farewells.zero()]);
  if (await settlesWithin(gone, timeout, after)) return;
  for (const { drop } of leaving) drop();
}

export async function close(registry: Registry, options: CloseOptions = {}): Promise<void> {
  verify('close()', closeOptions, options, 'options');
  await (registry.closing ??= shutDown(registry, options.timeout ?? 10_000));
}
