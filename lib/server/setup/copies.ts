import type { Namespace, Server } from 'socket.io';
import type { ServerGuards } from '../connection/server-state';
import type { ControllerInfo } from './controller-info';

// A program may load the package twice: through two of its dependencies, or by reloading modules.
// Each copy has controllers of its own, and all share the drivers' guards.

/** What one copy tells the others. */
export interface Copy {
  /** The label of its controller for a namespace's name, or for a pattern's own label. */
  labelOf(name: string): string | undefined;
  /** Absent in a copy of version 0.1.0. */
  infoOf?(namespace: string | Namespace): ControllerInfo | undefined;
}

interface Common {
  readonly guards: ServerGuards;
  /** In the order of their first `driver(io)`. */
  readonly copies: Copy[];
}

/** The number is that of `Common`'s shape, which later versions must keep. */
const COMMON = Symbol.for('socket.io-driver.common.1');

export function commonOf(io: Server): Common {
  if (!(COMMON in io)) {
    const value: Common = { guards: { hooks: [], timeout: Infinity }, copies: [] };
    Object.defineProperty(io, COMMON, { value });
  }
  return (io as unknown as { [COMMON]: Common })[COMMON];
}

/** The label under which a copy other than `self` serves a name. */
export function labelInOthers(self: Copy, copies: Copy[], name: string): string | undefined {
  return copies.map((it) => (it === self ? undefined : it.labelOf(name))).find(Boolean);
}

/** Whether another copy has the better claim to a name that a pattern of `self` matches. */
export function isOutranked(self: Copy, copies: Copy[], name: string): boolean {
  const rank = copies.indexOf(self);
  return copies.some((other, index) => {
    const label = other === self ? undefined : other.labelOf(name);
    return label === name || (label !== undefined && index < rank);
  });
}

/**
 * Describes the controller that serves a name, or a namespace such as a pattern's `handle.namespace`.
 * It is for mixins that pass names between nodes, and opens no namespace.
 *
 * @example
 * const isKnown = controllerAt(io, '/rooms/7')?.hasMethod('messages');
 */
export function controllerAt(
  io: Server,
  namespace: string | Namespace,
): ControllerInfo | undefined {
  return commonOf(io)
    .copies.map((it) => it.infoOf?.(namespace))
    .find(Boolean);
}
