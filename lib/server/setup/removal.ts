import { SocketLife } from '../connection/socket-life';
import type { Controller } from '../program/controller';
import type { Part } from '../program/program';
import { settlesWithin } from '../support/deadline';
import { controllerRemoved } from '../support/failures';
import type { Registry } from './registry';
import { endSockets } from './shutdown';

/** Takes one set-up back. All but the sockets' hooks is done before this returns its promise. */
export async function remove(
  registry: Registry,
  controller: Controller,
  part: Part,
): Promise<void> {
  const namespaces = registry.servedNamespaces().filter((it) => it.controller === controller);
  const sockets = namespaces.flatMap(({ namespace }) => [...namespace.sockets.values()]);
  const lives = sockets.flatMap((socket) => SocketLife.of(socket) ?? []);
  for (const life of lives) life.session?.keepProgram();
  controller.remove(part);
  // The listeners that `created` added, such as the adapter's own, still hear the sockets leave.
  endSockets(sockets, controllerRemoved);
  for (const served of namespaces) served.withdraw(part);
  for (const connection of new Set(sockets.map((socket) => socket.conn))) connection.close();

  const hooks = Promise.all(lives.map((life) => life.hooksFinished));
  await settlesWithin(hooks, part.settings.limits.connectTimeout);
  controller.subscribers.unregisterAllOf(part);
}
