import type { AnyFunction } from '../../definition/shape';
import { homeOf } from '../../server/front-end';
import type { Container } from '../metadata/invocation';
import { type Class, type ClassMetadata, type Key, labelOf, metadataOf } from '../metadata/records';
import { askFor, checkInstance } from './container';
import { type Provider, prototypeOf, type Scope } from './provider';
import { serveInstance } from './served-instance';

/** Asks the container for an instance each time that a method runs, and never before. */
export class PerEventProvider implements Provider {
  readonly prototype: object;
  readonly metadata: ClassMetadata;
  #hasInjections: boolean;

  constructor(
    private readonly source: object,
    private readonly container: Container,
  ) {
    this.prototype = prototypeOf(source);
    this.metadata = metadataOf(this.prototype);
    this.#hasInjections = [...this.metadata.members.values()].some((it) => it.injected);
    if (!this.metadata.serverAt || typeof source !== 'function') return;
    throw new TypeError(
      `${source.name}: the container calls the constructor, so put @SocketIO on a property`,
    );
  }

  on(): undefined {
    return undefined;
  }

  call({ namespace, container = this.container }: Scope, key: Key, args: unknown[]): unknown {
    const type = this.source as Class;
    const instance =
      typeof type === 'function' ? checkInstance(askFor(container, type), type) : type;
    if (this.#hasInjections) {
      serveInstance(instance, this.metadata, namespace.server).namespaces.add(homeOf(namespace));
    }
    const method = (instance as Record<Key, AnyFunction | undefined>)[key];
    if (typeof method === 'function') return method.apply(instance, args);
    throw new TypeError(`${labelOf(this.prototype, key)} is not a method`);
  }
}
