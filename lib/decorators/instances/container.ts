import { expecting, verify } from '../../definition/expectations';
import type { Container } from '../metadata/invocation';
import type { Class } from '../metadata/records';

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

export function askFor(container: Container, type: Class): unknown {
  const { get, resolve } = container as Either;
  return (get ?? resolve)!.call(container, type);
}

export function resolveFrom(container: Container, type: Class): object {
  let instance: unknown;
  try {
    instance = askFor(container, type);
  } catch (cause) {
    throw new Error(
      `The container could not make ${type.name}: ${(cause as Error | null)?.message}\n` +
        'Is the class registered with it? Constructor injection also needs "emitDecoratorMetadata", ' +
        'which esbuild and tsx ignore.',
      { cause },
    );
  }
  return checkInstance(instance, type);
}

export function checkInstance(instance: unknown, type: Class): object {
  if (typeof instance === 'object' && instance !== null && !('then' in instance)) return instance;
  throw new TypeError(`The container gave ${String(instance)} for ${type.name}, not an instance`);
}
