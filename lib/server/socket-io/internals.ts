import type { Socket as TcpSocket } from 'node:net';
import type { Namespace, Server, Socket } from 'socket.io';
import { type Missed, withholdMissedPackets } from './recovery';

// Every reach into a private member of Socket.IO's server, Engine.IO, ws or an adapter, and why.
// spec/server/socket-io-internals.spec.ts holds each of them against the installed version.

export type Connection = Socket['conn'];
type Client = Socket['client'];
export type PacketMiddleware = (packet: unknown[], next: (error?: unknown) => void) => unknown;

interface SocketInternals {
  fns: PacketMiddleware[];
  packet(packet: { type: number; data: unknown[] }): void;
  acks: Map<number, unknown>;
  _cleanup(): void;
  _error(data: unknown): void;
  _onclose(reason: string): void;
  client: { nsps: Map<string, Socket>; decoder: { opts?: { maxAttachments?: number } } };
}

type Auth = Record<string, string>;

interface NamespaceInternals {
  _createSocket(client: Client, auth: Auth): Promise<Socket>;
  _doConnect(socket: Socket, register: unknown): void;
  _remove(socket: Socket): void;
  _initAdapter(): void;
}

interface ServerInternals {
  _nsps: Map<string, Namespace>;
}

interface ConnectionInternals {
  writeBuffer: { data?: string | ArrayBufferView }[];
  onClose(reason: string): void;
  transport: {
    discard(): void;
    shouldClose?: (() => void) | null;
    socket?: { terminate?(): void; _socket?: TcpSocket };
  };
}

const EVENT_PACKET = 2;

const withheld = new WeakMap<Socket, Missed>();

const ofSocket = (socket: Socket): SocketInternals => socket as unknown as SocketInternals;
const ofNamespace = (nsp: Namespace): NamespaceInternals => nsp as unknown as NamespaceInternals;
const ofConnection = (conn: Connection): ConnectionInternals =>
  conn as unknown as ConnectionInternals;

/** Nothing public lists a server's namespaces, and `io.of` creates the one it is asked for. */
export function namespacesOf(io: Server): ReadonlyMap<string, Namespace> {
  return (io as unknown as ServerInternals)._nsps;
}

/** Nothing public leads from a socket to the same client's other sockets. */
export function siblingsOf(socket: Socket): ReadonlyMap<string, Socket> {
  return ofSocket(socket).client.nsps;
}

/**
 * Socket.IO does not tell which packet a `socket.use` middleware refused, and knows nothing of the
 * calls inside a batch. So `gate` goes first in the list, and runs the rest of it itself.
 */
export function installGate(socket: Socket, gate: PacketMiddleware): void {
  ofSocket(socket).fns = [gate].concat(ofSocket(socket).fns);
}

/** The application's `socket.use` middleware at `index`, counted from behind the gate. */
export function packetMiddlewareAt(socket: Socket, index: number): PacketMiddleware | undefined {
  return ofSocket(socket).fns[index + 1];
}

/**
 * Writes an event the way an acknowledgement is written. With connection state recovery,
 * `socket.emit` would store each answer and send it through the adapter, to every node.
 */
export function writeEvent(socket: Socket, data: unknown[]): void {
  ofSocket(socket).packet({ type: EVENT_PACKET, data });
}

/** How many attachments the parser takes. The client's parser is taken to be the same. */
export function maxAttachmentsOf(socket: Socket): number {
  return ofSocket(socket).client.decoder.opts?.maxAttachments ?? Infinity;
}

/** After `socket.disconnect()`, a client would not try another node. This ends it as `io.close` does. */
export function endForShutdown(socket: Socket): void {
  ofSocket(socket)._onclose('server shutting down');
}

/** The packets that wait for the transport: the only sign of a client that does not read. */
export function unsentPacketsOf(connection: Connection): ConnectionInternals['writeBuffer'] {
  return ofConnection(connection).writeBuffer;
}

/** `close` waits for the client to read; before Engine.IO 6.6, even when told to discard. */
export function dropConnection(connection: Connection): void {
  const { transport } = ofConnection(connection);
  transport.discard();
  // Set while a long-polling transport waits, on a timer, for one more request.
  transport.shouldClose?.();
  ofConnection(connection).onClose('forced close');
  transport.socket?.terminate?.();
}

/** The TCP or TLS socket under a WebSocket. After an upgrade, `request.socket` is another one. */
export function tcpSocketOf(connection: Connection): TcpSocket | undefined {
  return ofConnection(connection).transport.socket?._socket;
}

/** Calls `prepare` now, and again when `io.adapter()` replaces the adapter, which no event tells. */
export function withEachAdapter(namespace: Namespace, prepare: (adapter: object) => void): void {
  const inner = ofNamespace(namespace);
  const { _initAdapter: init } = inner;
  inner._initAdapter = () => {
    init.call(inner);
    prepare(namespace.adapter);
  };
  prepare(namespace.adapter);
}

/** The Redis adapter drops the promises of these clients. The Streams adapter hides its own. */
export function redisClientsOf(adapter: object): { pubClient?: object; subClient?: object } {
  return adapter;
}

/** An adapter that has one of these talks to other nodes; it calls them with no `catch`. */
export const ADAPTER_HANDLERS = ['onrequest', 'doPublishResponse'];

/** The callbacks that await a client's answer. Socket.IO reads one with `get`, and `apply`s it. */
export function acksOf(socket: Socket): Map<number, unknown> {
  return ofSocket(socket).acks;
}

/** Connects an admitted socket, or calls `gone` if its client has left meanwhile. */
export type Connect = (gone: () => void) => void;

/** Decides on a socket that has passed the namespace's middleware. */
export interface AdmissionHooks {
  /** While this is pending, new sockets wait ahead of the namespace's middleware. */
  readonly opening: Promise<void> | undefined;
  admit(socket: Socket, connect: Connect): void;
}

/** A request to connect takes six bytes to send and kilobytes to hold, and no guard sees it first. */
const MAX_ENTERING_PER_CLIENT = 2000;
const enteringOf = new WeakMap<Client, number>();

/**
 * `namespace.use` cannot hold a guard: recovery skips it, and middleware that is added later would
 * run behind the guard that needs it. So the door stands at the last step before connecting.
 * Returns a function that removes a dynamic namespace if nobody is in it or on the way in.
 */
export function installAdmission(namespace: Namespace, door: AdmissionHooks): () => void {
  const inner = ofNamespace(namespace);
  const { _createSocket: create, _doConnect: connect, _remove: removeAndClean } = inner;
  if (!create || !connect) throw new Error('socket.io-driver does not support this socket.io');
  const { _remove: remove } = Object.getPrototypeOf(namespace) as NamespaceInternals;
  let entering = 0;
  const count = (client: Client, step: 1 | -1): void => {
    entering += step;
    const own = (enteringOf.get(client) ?? 0) + step;
    if (own) enteringOf.set(client, own);
    else enteringOf.delete(client);
    if (step > 0 && own > MAX_ENTERING_PER_CLIENT) dropConnection(client.conn);
  };

  const createSocket = (client: Client, auth: Auth): Promise<Socket> => {
    const build = (): Promise<Socket> => create.call(inner, client, auth);
    if (typeof auth.pid !== 'string') return build();
    return withholdMissedPackets(namespace.adapter, auth.offset!, build, withheld);
  };

  inner._createSocket = (client, auth) => {
    count(client, 1);
    return door.opening?.then(() => createSocket(client, auth)) ?? createSocket(client, auth);
  };

  inner._doConnect = (socket, register) => {
    door.admit(socket, (gone) => {
      const enter = (): void => {
        if (socket.conn.readyState === 'open') {
          // A client that asked twice knows only the later socket, and the earlier one would stay.
          const earlier = siblingsOf(socket).get(namespace.name);
          if (earlier) ofSocket(earlier)._onclose('client namespace disconnect');
          count(socket.client, -1);
          connect.call(inner, socket, register);
        } else {
          turnAway(socket);
          gone();
        }
      };
      const missed = withheld.get(socket);
      if (!missed) return enter();
      withheld.delete(socket);
      void missed().then((packets) => {
        replay(socket, packets);
        enter();
      });
    });
  };

  // Socket.IO removes an empty dynamic namespace even while a guard is deciding on another socket,
  // which would then connect to a namespace that the server has forgotten.
  inner._remove = (socket) => {
    if (!socket.connected) count(socket.client, -1);
    (entering ? remove : removeAndClean).call(inner, socket);
  };

  return () => {
    const isCurrent = namespacesOf(namespace.server).get(namespace.name) === namespace;
    if (isCurrent) inner._remove({ id: '', connected: true } as Socket);
  };
}

/** Ends a socket that never connected, with a `connect_error` if there is one to send. */
export function turnAway(socket: Socket, error?: { message: string; data: unknown }): void {
  if (error) ofSocket(socket)._error(error);
  ofSocket(socket)._cleanup();
}

function replay(socket: Socket, packets: unknown[][]): void {
  for (const data of packets) {
    try {
      writeEvent(socket, data);
    } catch {
      // The adapter stores a packet before encoding it. This one failed its sender already.
    }
  }
}
