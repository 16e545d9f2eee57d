import type { Namespace, Socket } from 'socket.io';
import { requireMembers } from './required';
import { namespacesOf } from './server';

export type Client = Socket['client'];
export type Auth = Record<string, unknown>;

/** The same in every copy of the package, so that one can take a namespace over from another. */
const ADMISSION = Symbol.for('socket.io-driver.admission.1');

interface NamespaceInternals {
  [ADMISSION]?: AdmissionHooks;
  _fns: unknown[];
  _createSocket(client: Client, auth: Auth): Promise<Socket>;
  _doConnect(socket: Socket, register: unknown): void;
  _remove(socket: Socket): void;
}

/** The steps of Socket.IO's own that a socket passes on its way into a namespace, and out. */
export interface AdmissionHooks {
  /** A client asks to connect. `build` makes its socket, which then meets `namespace.use`. */
  request(client: Client, auth: Auth, build: () => Promise<Socket>): Promise<Socket>;
  /** The socket has passed the middleware, or skipped it. `connect` makes it a member. */
  admit(socket: Socket, connect: () => void): void;
  /** Socket.IO lets go of a socket, whether it had connected or not. */
  removing(socket: Socket): void;
  /** Whether a dynamic namespace must stay although no socket is connected to it. */
  isInUse(): boolean;
  /** Other hooks have taken the place of these. */
  replaced(): void;
}

const ofNamespace = (nsp: Namespace): NamespaceInternals => nsp as unknown as NamespaceInternals;

/** No client can have this id. */
const PLACEHOLDER = { id: '' } as Socket;

export function admissionOf(namespace: Namespace): AdmissionHooks | undefined {
  return ofNamespace(namespace)[ADMISSION];
}

/**
 * `namespace.use` cannot hold a guard: recovery skips it, and middleware that is added later would
 * run behind the guard that needs it. So `admit` stands at the last step before connecting.
 */
export function installAdmission(namespace: Namespace, hooks: AdmissionHooks): void {
  requireMembers('Namespace', namespace);
  const inner = ofNamespace(namespace);
  const earlier = inner[ADMISSION];
  inner[ADMISSION] = hooks;
  if (earlier) return earlier.replaced();

  const { _createSocket: create, _doConnect: connect, _remove: remove } = inner;
  inner._createSocket = (client, auth) =>
    inner[ADMISSION]!.request(client, auth, () => create.call(inner, client, auth));
  inner._doConnect = (socket, register) =>
    inner[ADMISSION]!.admit(socket, () => connect.call(inner, socket, register));
  inner._remove = (socket) => {
    inner[ADMISSION]!.removing(socket);
    if (!inner[ADMISSION]!.isInUse()) return remove.call(inner, socket);
    if (socket === PLACEHOLDER) return;
    // Socket.IO removes a dynamic namespace if it finds `sockets` empty here.
    namespace.sockets.set(PLACEHOLDER.id, PLACEHOLDER);
    remove.call(inner, socket);
    namespace.sockets.delete(PLACEHOLDER.id);
  };
}

/** Has Socket.IO remove a dynamic namespace, if nobody is in it or on the way in. */
export function removeIfUnused(namespace: Namespace): void {
  const isCurrent = namespacesOf(namespace.server).get(namespace.name) === namespace;
  if (isCurrent) ofNamespace(namespace)._remove(PLACEHOLDER);
}

/** The list that `namespace.use` adds to. Nothing public takes a middleware out again. */
export function middlewareOf(namespace: Namespace): unknown[] {
  return ofNamespace(namespace)._fns;
}
