import type { Namespace, Socket } from 'socket.io';
import { namespacesOf } from './server';

export type Client = Socket['client'];
export type Auth = Record<string, unknown>;

interface NamespaceInternals {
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
}

const ofNamespace = (nsp: Namespace): NamespaceInternals => nsp as unknown as NamespaceInternals;

/** No client can have this id. */
const PLACEHOLDER = { id: '' } as Socket;

/**
 * `namespace.use` cannot hold a guard: recovery skips it, and middleware that is added later would
 * run behind the guard that needs it. So `admit` stands at the last step before connecting.
 */
export function installAdmission(namespace: Namespace, hooks: AdmissionHooks): void {
  const inner = ofNamespace(namespace);
  const { _createSocket: create, _doConnect: connect, _remove: remove } = inner;
  if (!create || !connect) throw new Error('socket.io-driver does not support this socket.io');

  inner._createSocket = (client, auth) =>
    hooks.request(client, auth, () => create.call(inner, client, auth));
  inner._doConnect = (socket, register) =>
    hooks.admit(socket, () => connect.call(inner, socket, register));
  inner._remove = (socket) => {
    hooks.removing(socket);
    if (!hooks.isInUse()) return remove.call(inner, socket);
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
