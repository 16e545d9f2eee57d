import type { Namespace } from 'socket.io';
import { getOrMake } from '../../helpers/collections';
import { NodeChannel } from '../../pubsub/node-channel';
import type { Controller } from '../program/controller';
import type { Registry } from './registry';

type Selection = Parameters<Namespace['adapter']['disconnectSockets']>[0];

type Action =
  | { method: 'disconnectSockets'; close: boolean }
  | { method: 'socketsJoin' | 'socketsLeave'; rooms: string[] };

/** A pattern goes by its label: the names of parent namespaces differ from node to node. */
type Command = Action & { label: string; to: string[]; except: string[] };

const channels = new WeakMap<Registry, NodeChannel<Command>>();

function runHere(registry: Registry, command: Command): void {
  for (const { controller, namespace } of registry.servedNamespaces()) {
    if (controller!.label !== command.label) continue;
    const sockets = namespace.local.to(command.to).except(command.except);
    if (command.method === 'disconnectSockets') sockets.disconnectSockets(command.close);
    else sockets[command.method](command.rooms);
  }
}

/**
 * Socket.IO's parent namespace forwards only broadcasts. This has its `disconnectSockets`,
 * `socketsJoin` and `socketsLeave` reach the pattern's namespaces too, whichever node has them open.
 */
export function forwardCommands(registry: Registry, { parent, label }: Controller): void {
  if (!parent) return;
  const open = (): NodeChannel<Command> =>
    new NodeChannel(registry.io, 'pattern:1', (command: Command) => runHere(registry, command));
  const channel = getOrMake(channels, registry, open);
  const send = ({ rooms, except = new Set(), flags }: Selection, action: Action): void => {
    const command = { ...action, label, to: [...rooms], except: [...except] };
    if (!flags?.local) channel.send(command);
    runHere(registry, command);
  };
  const { adapter } = parent;
  adapter.disconnectSockets = (which, close) => send(which, { method: 'disconnectSockets', close });
  adapter.addSockets = (which, rooms) => send(which, { method: 'socketsJoin', rooms });
  adapter.delSockets = (which, rooms) => send(which, { method: 'socketsLeave', rooms });
}
