import { isRegExp } from 'node:util/types';
import type { Server, Socket } from 'socket.io';
import { checkDefinitions } from '../definition/checks';
import type { Several } from '../definition/definition';
import { expecting, verify } from '../definition/expectations';
import type { Opaque } from '../definition/inference/capture';
import type { DecisiveGuards } from '../definition/inference/guards';
import { mergeDefinitions } from '../definition/merge';
import type { Unchecked } from '../definition/shape';
import type { DataOf, Empty, NoTraits, Plain } from '../definition/traits';
import { setupOf } from './program/controller';
import { ControllerHandle } from './setup/handle';
import { type DriverOptions, settingsFrom } from './program/options';
import { withSlash } from './program/patterns';
import { partFrom } from './program/program';
import { forwardCommands } from './setup/pattern-commands';
import { Registry } from './setup/registry';
import type { ServerOf, SetupController } from './setup-types';
import { close, type CloseOptions } from './setup/shutdown';

export const aServer = expecting(
  'a Socket.IO Server',
  (value) => typeof (value as Server | null)?.of === 'function' && 'sockets' in (value as Server),
);

export const aNamespace = expecting(
  'a string or a RegExp',
  (value) => typeof value === 'string' || isRegExp(value),
);

type Guards = Several<(socket: Socket) => unknown>;

/** What every controller of a driver starts from: the server's `socket.data`, and its guard's. */
type BaseTraits<Data, Guard> = Plain<
  Omit<NoTraits, 'data'> & {
    data: (unknown extends Data ? Empty : Data) & DataOf<Guard>;
  }
>;

/**
 * Returns the function that sets up controllers on a Socket.IO server.
 *
 * @typeParam Guard - Inferred from `options.guard`, whose result types `socket.data`.
 *
 * @example
 * const setupController = driver(io);
 * setupController('/greeter', {
 *   methods: {
 *     greet(name: string) {
 *       return `Hello, ${name}`;
 *     },
 *   },
 * });
 */
export function driver<Data = Unchecked, Guard extends Guards = Guards>(
  io: ServerOf<Data>,
  options: DriverOptions<Guard> & { guard?: Opaque<DecisiveGuards<Guard>> } = {},
): SetupController<BaseTraits<Data, Guard>> {
  verify('driver()', aServer, io, 'io');
  const settings = settingsFrom(options);
  const registry = Registry.of(io as Server);
  registry.addDriver(settings);

  function setupController(name: string | RegExp, origin: unknown, ...mixins: unknown[]): unknown {
    verify('setupController()', aNamespace, name, 'namespace');
    const namespace = typeof name === 'string' ? withSlash(name) : name;
    const definitions = checkDefinitions(setupOf(String(namespace)), [origin, ...mixins]);
    const part = partFrom(mergeDefinitions(definitions), settings);
    const controller = registry.add(namespace, part);
    forwardCommands(registry, controller);
    return new ControllerHandle(registry, controller, part);
  }
  setupController.close = (closeOptions?: CloseOptions) => close(registry, closeOptions);
  return setupController as SetupController<BaseTraits<Data, Guard>>;
}
