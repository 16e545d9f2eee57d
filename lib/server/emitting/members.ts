import { randomUUID } from 'node:crypto';
import type { Socket } from 'socket.io';
import { getOrMake } from '../../helpers/collections';
import { ABSENT_SOCKET, everyoneIn } from './audience';
import { withSlash } from '../program/patterns';
import {
  type Bound,
  type Directory,
  emittersIn,
  methodsIn,
  type NamespaceScope,
  type Scope,
  SCOPE,
  type Scoped,
} from './scope';
import { siblingsOf } from '../socket-io/socket';
import { type Reach, StandIn } from './stand-in';

/** What `as` needs to know of a handle. */
export const handleTargets = new WeakMap<
  object,
  { directory: Directory; label: string; name: string | undefined }
>();

const connectionIds = new WeakMap<object, string>();

function connectionIdOf({ client }: Socket): string {
  const id = getOrMake(connectionIds, client, () => randomUUID());
  return id;
}

function serverOf({ served }: Scope, member: string): NamespaceScope {
  if (!served) throw new Error(`this.${member}() needs a server, and emittersOf() has none`);
  return served;
}

function nameOf(target: unknown, directory: Directory): string {
  if (typeof target === 'string') return withSlash(target);
  const handle = handleTargets.get(target as object);
  if (handle?.directory !== directory) {
    throw new TypeError('as() takes a namespace name, or a handle of the same server');
  }
  if (handle.name !== undefined) return handle.name;
  throw new TypeError(`as() takes one concrete namespace of ${handle.label}: use handle.of(name)`);
}

/** The emitters of one concrete namespace, bound to a stand-in. */
export function standInEmitters(
  directory: Directory,
  namespace: string,
  { target, others, caller }: Pick<Reach, 'target' | 'others' | 'caller'>,
): Bound {
  const functions = directory.requireController(namespace).program;
  const served = (): NamespaceScope => directory.serve(namespace);
  const everyone: Reach['everyone'] = () => everyoneIn(served().namespace);
  return emittersOfStandIn({ namespace, functions, caller, served, everyone, target, others });
}

export function emittersOfStandIn(reach: Reach): Bound {
  return emittersIn(new StandIn(reach)[SCOPE]);
}

function as(scope: Scope, target: unknown): Bound {
  const { directory } = serverOf(scope, 'as');
  const name = nameOf(target, directory);
  const { socket } = scope;
  // A socket that is connecting or has left is not among its client's, yet is itself.
  const sibling = socket && (socket.nsp.name === name ? socket : siblingsOf(socket).get(name));
  if (sibling) {
    const known = (sibling as Partial<Scoped>)[SCOPE];
    return emittersIn(known ?? scopeForEarlySocket(directory, sibling));
  }
  return standInEmitters(directory, name, {
    caller: socket,
    target: () => ABSENT_SOCKET,
    others: (everyone) => everyone,
  });
}

/** A socket that connected before its controller was set up has emitters, though no methods run. */
function scopeForEarlySocket(directory: Directory, socket: Socket): Scope {
  const namespace = socket.nsp.name;
  const functions = directory.requireController(namespace).program;
  const served = directory.serve(namespace);
  const empty = { methods: undefined, emitters: undefined };
  return addMembers(socket, { receiver: socket, socket, namespace, served, functions, ...empty });
}

/** Each is made when it is read, and its functions need no `this`, so they can be destructured. */
const MEMBERS: Record<string, (scope: Scope) => unknown> = {
  methods: methodsIn,
  emitters: emittersIn,
  as: (scope) => (target: unknown) => as(scope, target),
  connectionId: ({ socket }) => socket && connectionIdOf(socket),
  params: ({ served }) => served?.params ?? {},
  shared: ({ served, removed }) => (removed ?? served)?.shared,
  contextName: (scope) => scope.contextName,
  switchContext: (scope) => (name: string | undefined) => {
    if (scope.switchContext) return scope.switchContext(name);
    throw new Error('this.switchContext() needs a socket that is connected to the controller');
  },
  publish: (scope) => (address: string, data: unknown) => {
    const { controller } = serverOf(scope, 'publish');
    controller?.subscribers.publish(scope.namespace, address, data, (error) =>
      controller.program.report(error, scope.namespace, address, scope.socket),
    );
  },
};

/** The same accessors serve every socket, so V8 keeps them in the hidden class that all share. */
const ACCESSORS = Object.entries(MEMBERS).map(([name, read]): [string, PropertyDescriptor] => [
  name,
  {
    configurable: true,
    get(this: Scoped) {
      return read(this[SCOPE]);
    },
    set(this: Scoped, value: unknown) {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true });
    },
  },
]);

Object.defineProperties(StandIn.prototype, Object.fromEntries(ACCESSORS));

export function addMembers<S extends Scope>(socket: Socket, scope: S): S {
  (socket as unknown as Scoped)[SCOPE] = scope;
  for (const [name, accessor] of ACCESSORS) {
    // A program that keeps its own `socket.params` or `socket.shared` goes on working.
    if (!Object.hasOwn(socket, name)) Object.defineProperty(socket, name, accessor);
  }
  return scope;
}
