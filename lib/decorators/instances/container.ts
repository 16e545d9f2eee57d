import { expecting, verify } from '../../definition/expectations';
import type { Unchecked } from '../../definition/shape';
import type { Class } from '../metadata/records';

/** Makes instances: through `get`, as typedi does, or through `resolve`, as tsyringe does. */
export type Container = { get(type: Unchecked): unknown } | { resolve(type: Unchecked): unknown };

type Either = Partial<Record<'get' | 'resolve', (type: Class) => unknown>>;

export const aContainer = expecting('a container with get() or resolve()', (value) => {
  const container = value as Either | null | undefined;
  return typeof (container?.get ?? container?.resolve) === 'function';
});

let fallback: Container | undefined;

/**
 * Sets the container that makes controllers and middleware wherever the `container` option is left
 * out. `undefined` goes back to `new`.
 *
 * @example
 * import { Container } from 'typedi';
 * useContainer(Container);
 */
export function useContainer(container: Container | undefined): void {
  if (container !== undefined) verify('useContainer()', aContainer, container, 'container');
  fallback = container;
}

export function defaultContainer(): Container | undefined {
  return fallback;
}

export function resolveFrom(container: Container, type: Class): object {
  let instance: unknown;
  try {
    const { get, resolve } = container as Either;
    instance = (get ?? resolve)!.call(container, type);
  } catch (cause) {
    throw new Error(
      `The container could not make ${type.name}: ${(cause as Error | null)?.message}\n` +
        'Is the class registered with it? Constructor injection also needs "emitDecoratorMetadata", ' +
        'which esbuild and tsx ignore.',
      { cause },
    );
  }
  if (typeof instance === 'object' && instance !== null && !('then' in instance)) return instance;
  throw new TypeError(`The container gave ${String(instance)} for ${type.name}, not an instance`);
}
