import type { Server } from 'socket.io';
import { type Container, resolveFrom } from './container';
import { type Class, type ClassMetadata, metadataOf } from '../metadata/records';
import { serveInstance, type ServedInstance } from './served-instance';

/** One class's instances: one for each server that its definition is set up on. */
export class Provider {
  readonly prototype: object;
  readonly metadata: ClassMetadata;
  #make: (io?: Server) => object;
  /** Made at once, so that a constructor's or a container's error is a set-up error. */
  #first: object | undefined;
  #byServer = new WeakMap<Server, ServedInstance>();

  /** `source` is the class, or an instance that the application made. */
  constructor(source: object, container: Container | undefined) {
    const type = typeof source === 'function' ? (source as Class) : undefined;
    this.prototype = (type ? type.prototype : Object.getPrototypeOf(source)) as object;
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

  on(io: Server): ServedInstance {
    let served = this.#byServer.get(io);
    if (served) return served;
    served = serveInstance(this.#first ?? this.#make(io), this.metadata, io);
    this.#first = undefined;
    this.#byServer.set(io, served);
    return served;
  }
}
