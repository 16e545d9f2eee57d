import type { Server } from 'socket.io';
import type { Container, Invocation } from '../metadata/invocation';
import { resolveFrom } from './container';
import { type Class, type ClassMetadata, type Key, metadataOf } from '../metadata/records';
import { serveInstance, type ServedInstance } from './served-instance';

/** What decides which instance a method runs on. */
export type Scope = Pick<Invocation, 'namespace'> & Partial<Pick<Invocation, 'container'>>;

/** One class, and its instances. */
export interface Provider {
  readonly prototype: object;
  readonly metadata: ClassMetadata;
  /** The one instance that serves this server, if there is such a one. */
  on(io: Server): ServedInstance | undefined;
  call(scope: Scope, key: Key, args: unknown[]): unknown;
}

/** `source` is a class, or an instance that the application made. */
export function prototypeOf(source: object): object {
  return (
    typeof source === 'function' ? source.prototype : Object.getPrototypeOf(source)
  ) as object;
}

/** One instance for each server that the class's definition is set up on. */
export class PerServerProvider implements Provider {
  readonly prototype: object;
  readonly metadata: ClassMetadata;
  #make: (io?: Server) => object;
  /** Made at once, so that a constructor's or a container's error is a set-up error. */
  #first: object | undefined;
  #byServer = new WeakMap<Server, ServedInstance>();

  constructor(source: object, container: Container | undefined) {
    const type = typeof source === 'function' ? (source as Class) : undefined;
    this.prototype = prototypeOf(source);
    this.metadata = metadataOf(this.prototype);
    const { serverAt } = this.metadata;
    if (!type) {
      this.#make = () => source;
    } else if (!serverAt) {
      this.#make = () => (container ? resolveFrom(container, type) : new type());
      this.#first = this.#make();
    } else if (container) {
      throw new TypeError(
        `${type.name}: the container calls the constructor, so put @SocketIO on a property`,
      );
    } else {
      const length = Math.max(...serverAt) + 1;
      this.#make = (io) =>
        new type(...Array.from({ length }, (_, at) => (serverAt.includes(at) ? io : undefined)));
    }
  }

  call({ namespace }: Scope, key: Key, args: unknown[]): unknown {
    return this.on(namespace.server).call(key, args);
  }

  on(io: Server): ServedInstance {
    let served = this.#byServer.get(io);
    if (served) return served;
    served = serveInstance(this.#first ?? this.#make(io), this.metadata, io);
    this.#first = undefined;
    this.#byServer.set(io, served);
    return served;
  }
}
