import { expecting, fields, verify } from '../definition/expectations';
import { after } from '../protocol/timers';
import { settlesWithin } from './deadline';
import { shuttingDown } from './failures';
import { outboxOf } from './link';
import type { Registry } from './registry';
import { Session } from './session';
import { type Connection, dropConnection, endForShutdown } from './socket-io-internals';

export interface CloseOptions {
  /** Milliseconds to wait for running calls, and then again for the hooks. @defaultValue 10,000 */
  timeout?: number;
}

const closeOptions = fields({
  timeout: expecting('a number of at least 0', (value) => typeof value === 'number' && value >= 0),
});

function closeWhenRead(connection: Connection): Promise<void> {
  return new Promise((resolve) => {
    if (connection.readyState === 'closed') return resolve();
    connection.once('close', () => resolve());
    connection.close();
  });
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
  for (const socket of sockets) endForShutdown(socket);

  const connections = [...new Set(sockets.map((socket) => socket.conn))];
  const closed = Promise.all([...connections.map(closeWhenRead), registry.farewells.zero()]);
  await settlesWithin(closed, timeout, after);
  for (const connection of connections) {
    if (connection.readyState !== 'closed') dropConnection(connection);
  }
}

export async function close(registry: Registry, options: CloseOptions = {}): Promise<void> {
  verify('close()', closeOptions, options, 'options');
  await (registry.closing ??= shutDown(registry, options.timeout ?? 10_000));
}
