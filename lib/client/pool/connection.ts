import { Manager, type Socket } from 'socket.io-client';
import type { Request } from './request';
import { socketsOf } from './socket-io-internals';

const CONNECT_PACKET = 0;

/** The server closes a connection on which it reads a namespace's DISCONNECT and CONNECT together. */
const REJOIN_DELAY_MS = 100;

/** One connection to a server, on which a namespace can be left and joined again by a new socket. */
export class Connection {
  readonly manager: Manager;
  #joined = new Map<string, Socket>();
  /** The namespaces that were left since the transport opened. */
  #left = new Set<string>();
  /** For each namespace that the server may still count us in, when it no longer does. */
  #leaving = new Map<string, Promise<void>>();
  #unanswered = new Set<() => void>();

  constructor({ origin, namespace, options }: Request) {
    if (!origin) throw new TypeError(`useClient("${namespace}") needs a full URL outside a page`);
    this.manager = new Manager(origin, { ...options, autoConnect: false });
    this.manager.on('close', () => {
      this.close();
      this.#left.clear();
    });
    // What was under way to the old socket arrives ahead of the new one's CONNECT, and is buffered.
    this.manager.on('packet', ({ type, nsp }) => {
      const socket = type === CONNECT_PACKET && this.#left.has(nsp) && this.#joined.get(nsp);
      if (socket) socket.receiveBuffer = [];
    });
  }

  /** Calls `connect` once the namespace is free, unless the socket has left by then. */
  join(namespace: string, socket: Socket, connect: () => void): void {
    this.#joined.set(namespace, socket);
    const enter = (): void => {
      if (this.#joined.get(namespace) !== socket) return;
      socketsOf(this.manager)[namespace] = socket;
      connect();
    };
    const leaving = this.#leaving.get(namespace);
    if (leaving) void leaving.then(enter);
    else enter();
  }

  leave(namespace: string, socket: Socket, isAwaitingAuth: boolean): void {
    this.#joined.delete(namespace);
    if (socketsOf(this.manager)[namespace] !== socket) return;
    const leaving = new Promise<void>((resolve) => {
      const disconnect = (): void => {
        if (!this.#unanswered.delete(disconnect)) return;
        this.#left.add(namespace);
        socket.disconnect();
        delete socketsOf(this.manager)[namespace];
        resolve(this.#written());
      };
      this.#unanswered.add(disconnect);
      // `disconnect()` tells the server nothing while its guards run, and it would stay connected.
      const isOpen = this.manager.engine?.readyState === 'open';
      if (!isOpen || !socket.active || socket.connected || isAwaitingAuth) return disconnect();
      socket.once('connect', disconnect).once('connect_error', disconnect);
    }).then(() => void this.#leaving.delete(namespace));
    this.#leaving.set(namespace, leaving);
  }

  /** Stops waiting for the server. Socket.IO closes the transport with its last socket. */
  close(): void {
    for (const disconnect of this.#unanswered) disconnect();
  }

  async #written(): Promise<void> {
    const { engine } = this.manager;
    const last = engine?.writeBuffer[engine.writeBuffer.length - 1];
    while (engine?.readyState === 'open') {
      await new Promise((resolve) => setTimeout(resolve, REJOIN_DELAY_MS));
      if (!last || !engine.writeBuffer.includes(last)) return;
    }
  }
}
