import type { Namespace, Server } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { namespaceNamed, whenReady } from '../../server/front-end';
import { type EmitResult, needsSender } from '../emitting/emit-result';
import type { ClassMetadata, Key, MemberMetadata } from '../metadata/records';

type Methods = Record<Key, AnyFunction>;

const servedInstances = new WeakMap<object, ServedInstance>();
const hasClosed = new WeakMap<Server, boolean>();

/** An instance, and the server that its injected properties and its emitting methods use. */
export class ServedInstance {
  /** The namespaces that it is set up on, a pattern's parent standing for the pattern. */
  readonly namespaces = new Set<Namespace>();

  constructor(
    readonly instance: object,
    readonly io: Server,
    /** The methods as they were before `emitWhenCalled` covered them. */
    readonly originals = new Map<Key, AnyFunction>(),
  ) {}

  /** Runs a method, and leaves the emitting to the caller. */
  call(key: Key, args: unknown[]): unknown {
    const { instance, originals } = this;
    const method = (originals.size && originals.get(key)) || (instance as Methods)[key]!;
    // V8 makes a direct call of `call`, but not of `apply`.
    if (args.length === 1) return method.call(instance, args[0]);
    return args.length === 2
      ? method.call(instance, args[0], args[1])
      : method.apply(instance, args);
  }

  /** Makes the method emit its result when other code calls it on the instance. */
  emitWhenCalled(key: Key, emit: EmitResult): void {
    if (!this.originals.has(key)) this.originals.set(key, (this.instance as Methods)[key]!);
    const value = (...args: unknown[]): unknown =>
      whenReady(this.call(key, args), (result) => {
        emit(result, { sender: undefined, namespaces: this.namespaces });
        return result;
      });
    Object.defineProperty(this.instance, key, { value, writable: true, configurable: true });
  }
}

/** Lets another server take over this one's instances once it has closed. */
export function watchForClose(io: Server): void {
  if (hasClosed.has(io) || !io.httpServer) return;
  hasClosed.set(io, false);
  io.httpServer.once('close', () => hasClosed.set(io, true));
}

/** Whether a member reaches a server without a calling socket to tell which. */
function isTiedToServer({ injected, emits, triggers }: MemberMetadata): boolean {
  if (injected) return true;
  return !!emits?.some((rule) => !triggers || rule.event === undefined || !needsSender(rule));
}

export function serveInstance(
  instance: object,
  { members }: ClassMetadata,
  io: Server,
): ServedInstance {
  const earlier = servedInstances.get(instance);
  if (earlier?.io === io) return earlier;
  if (earlier && [...members.values()].some(isTiedToServer) && !hasClosed.get(earlier.io)) {
    throw new Error(
      `This ${instance.constructor.name} already serves another server, and would emit there. ` +
        'Give each server its own instance, or its own container in the "container" option.',
    );
  }
  const served = new ServedInstance(instance, io, earlier?.originals);
  servedInstances.set(instance, served);
  watchForClose(io);

  for (const [key, { injected }] of members) {
    if (!injected) continue;
    // Read late: a dynamic namespace comes and goes, and another's controller may be set up later.
    const get = (): unknown => {
      if (injected === 'server') return io;
      if (injected.namespace) return namespaceNamed(io, injected.namespace);
      return served.namespaces.values().next().value;
    };
    Object.defineProperty(instance, key, { get, enumerable: false, configurable: true });
  }
  return served;
}
