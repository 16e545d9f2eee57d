import type { Namespace } from 'socket.io';
import { getOrMake } from '../../helpers/collections';
import { NodeChannel, PATTERN_CHANNEL } from '../../pubsub/node-channel';
import { hasUnpublished } from '../adapters/unpublished';
import type { Controller } from '../program/controller';
import type { Registry } from './registry';

type Selection = Parameters<Namespace['adapter']['disconnectSockets']>[0];

type Action =
  | { method: 'disconnectSockets'; close: boolean }
  | { method: 'socketsJoin' | 'socketsLeave'; rooms: string[] };

type Command = Action & {
  /** A pattern goes by its label: the names of parent namespaces differ from node to node. */
  label: string;
  to: string[];
  except: string[];
  /** The namespaces that get the command through their own adapters instead. */
  skip: string[];
};

const channels = new WeakMap<Registry, NodeChannel<Command>>();

function namespacesOf(registry: Registry, label: string): Namespace[] {
  const served = registry.servedNamespaces().filter((it) => it.controller!.label === label);
  return served.map((it) => it.namespace);
}

function runOn(everyone: Namespace | Namespace['local'], command: Command): void {
  const sockets = everyone.to(command.to).except(command.except);
  if (command.method === 'disconnectSockets') sockets.disconnectSockets(command.close);
  else sockets[command.method](command.rooms);
}

function runHere(registry: Registry, command: Command): void {
  const skipped = new Set(command.skip);
  for (const namespace of namespacesOf(registry, command.label)) {
    if (!skipped.has(namespace.name)) runOn(namespace.local, command);
  }
}

/**
 * Socket.IO's parent namespace forwards only broadcasts. This has its `disconnectSockets`,
 * `socketsJoin` and `socketsLeave` reach the pattern's namespaces too, whichever node has them open.
 */
export function forwardCommands(registry: Registry, { parent, label }: Controller): void {
  if (!parent) return;
  const open = (): NodeChannel<Command> =>
    new NodeChannel(registry.io, PATTERN_CHANNEL, (command: Command) => runHere(registry, command));
  const channel = getOrMake(channels, registry, open);
  const send = ({ rooms, except = new Set(), flags }: Selection, action: Action): void => {
    // The command must not overtake a broadcast that is on its way, such as a farewell.
    const busy = flags?.local
      ? []
      : namespacesOf(registry, label).filter((it) => hasUnpublished(it.adapter));
    const skip = busy.map((it) => it.name);
    const command = { ...action, label, to: [...rooms], except: [...except], skip };
    if (!flags?.local) channel.send(command);
    for (const namespace of busy) runOn(namespace, command);
    runHere(registry, command);
  };
  const { adapter } = parent;
  adapter.disconnectSockets = (which, close) => send(which, { method: 'disconnectSockets', close });
  adapter.addSockets = (which, rooms) => send(which, { method: 'socketsJoin', rooms });
  adapter.delSockets = (which, rooms) => send(which, { method: 'socketsLeave', rooms });
}
