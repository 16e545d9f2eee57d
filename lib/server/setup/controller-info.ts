import type { AnyFunction } from '../../definition/shape';
import type { Controller } from '../program/controller';

/**
 * What a mixin can learn of a controller where it has no socket.
 *
 * @example
 * const info: ControllerInfo | undefined = controllerAt(io, '/rooms/7');
 */
export interface ControllerInfo {
  /** The name, pattern or RegExp that it was set up with, as text. */
  readonly label: string;
  /** The same for each spelling of a dynamic name that has the same `params`. */
  readonly canonicalName: string;
  /** Whether it has this method, be it private or a context's. A `*` method has every name. */
  hasMethod(name: string): boolean;
  /** The names in `this.methods` of the methods that have this handler. */
  namesOf(handler: AnyFunction): string[];
  /** Hands an error to its `onError`. It never throws. */
  reportError(error: unknown, event: string): void;
}

function canonicalNameOf({ label, pattern }: Controller, name: string): string {
  const params = pattern?.paramsOf(name);
  if (!params) return name;
  if (Object.keys(params).length) return JSON.stringify([label, params]);
  // Without `params`, only the name tells two rooms apart.
  return pattern!.regexp.ignoreCase ? name.toLowerCase() : name;
}

export function infoOf(controller: Controller, name: string): ControllerInfo {
  const { methods, routes, wildcard, report } = controller.program;
  return {
    label: controller.label,
    canonicalName: canonicalNameOf(controller, name),
    hasMethod: (method) => methods.has(method) || routes.has(method) || !!wildcard,
    namesOf: (handler) => [...methods.keys()].filter((it) => methods.get(it)!.run === handler),
    reportError: (error, event) => report(error, name, event),
  };
}
