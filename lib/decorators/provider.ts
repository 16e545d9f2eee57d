import type { Server } from 'socket.io';
import { type Container, resolveFrom } from './container';
import { type Class, type ClassNotes, notesOf } from './metadata';
import { wire, type Wiring } from './wiring';

/** One class's instances: one for each server that its definition is set up on. */
export class Provider {
  readonly prototype: object;
  readonly notes: ClassNotes;
  #make: (io?: Server) => object;
  /** Made at once, so that a constructor's or a container's error is a set-up error. */
  #first: object | undefined;
  #byServer = new WeakMap<Server, Wiring>();

  /** `source` is the class, or an instance that the application made. */
  constructor(source: object, container: Container | undefined) {
    const type = typeof source === 'function' ? (source as Class) : undefined;
    this.prototype = (type ? type.prototype : Object.getPrototypeOf(source)) as object;
    this.notes = notesOf(this.prototype);
    const { serverAt } = this.notes;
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

  on(io: Server): Wiring {
    let wiring = this.#byServer.get(io);
    if (wiring) return wiring;
    wiring = wire(this.#first ?? this.#make(io), this.notes, io);
    this.#first = undefined;
    this.#byServer.set(io, wiring);
    return wiring;
  }
}
