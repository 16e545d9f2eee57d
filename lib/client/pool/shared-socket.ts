import { Socket, type SocketOptions } from 'socket.io-client';
import type { Client } from '../client-types';
import { createClient } from '../create-client';
import type { Connection } from './connection';
import type { Request, UseClientOptions } from './request';

/** How long a socket outlives its last component, for the next page and for unanswered calls. */
const LINGER_MS = 500;

type AuthFunction = Extract<SocketOptions['auth'], (...args: never) => unknown>;

/** A `useClient` that has a client of the socket. */
export interface Holder {
  readonly needsSocket: boolean;
  readonly options: UseClientOptions;
  release(): void;
}

/** The socket of one namespace and one user, from its first component until after its last. */
export class SharedSocket {
  readonly socket: Socket;
  /** Follows the socket's status, and renews its credentials, whichever components come and go. */
  readonly client: Client;
  readonly namespace: string;
  isAboutToConnect: boolean;
  wasHeld = false;
  isClosed = false;
  #connection: Connection;
  #request: Request;
  #onClosed: () => void;
  #holders = new Set<Holder>();
  #owners = new WeakSet<object>();
  #isOpened = false;
  /** Stands for the latest question to the `auth` function, until that is answered. */
  #unansweredAuth: object | undefined;
  #closing: ReturnType<typeof setTimeout> | undefined;

  constructor(connection: Connection, request: Request, onClosed: () => void) {
    const { namespace, options } = request;
    this.namespace = namespace;
    this.#connection = connection;
    this.#request = request;
    this.#onClosed = onClosed;
    // `manager.socket()` would bring back the last user's, with its unsent events and its session.
    this.socket = new Socket(connection.manager, namespace, options);
    if (typeof options.auth === 'function') this.socket.auth = this.#authenticate;
    this.isAboutToConnect = options.autoConnect !== false;
    this.client = createClient(this.socket).on('disconnect', () => this.review());
    this.review();
  }

  get isNeeded(): boolean {
    return [...this.#holders].some((holder) => holder.needsSocket);
  }

  isOfSameUser({ credentials, owner }: Request): boolean {
    return credentials === this.#request.credentials && (!owner || this.#owners.has(owner));
  }

  /** An `auth` function is taken to speak for one user only while some component stays mounted. */
  canServe(request: Request): boolean {
    if (request.namespace !== this.namespace) return false;
    if (request.credentials !== this.#request.credentials) return false;
    return !this.wasHeld || this.isNeeded || this.isOfSameUser(request);
  }

  add(holder: Holder, { owner }: Request): void {
    this.wasHeld = true;
    this.#holders.add(holder);
    if (owner) this.#owners.add(owner);
  }

  remove(holder: Holder): void {
    this.#holders.delete(holder);
    if (!this.#closing) this.review();
  }

  open(): void {
    this.review();
    if (this.#isOpened) return;
    this.#isOpened = true;
    this.#connection.join(this.namespace, this.socket, () => {
      if (this.isAboutToConnect && !this.socket.active) this.socket.connect();
      this.isAboutToConnect = false;
    });
  }

  /** Sets or cancels the closing. A socket that nobody needs must not reconnect and send. */
  review(): void {
    clearTimeout(this.#closing);
    this.#closing = undefined;
    if (this.isClosed || this.isNeeded) return;
    const delay = this.#isOpened && !this.socket.connected ? 0 : LINGER_MS;
    this.#closing = setTimeout(() => this.close(), delay);
  }

  close(): void {
    this.isClosed = true;
    this.isAboutToConnect = false;
    clearTimeout(this.#closing);
    for (const holder of this.#holders) holder.release();
    this.client.dispose();
    this.socket.sendBuffer = [];
    if (this.#isOpened) this.#connection.leave(this.namespace, this.socket, !!this.#unansweredAuth);
    this.#onClosed();
  }

  /** Asks the `auth` function of the latest render. The client sees to a failure or a late answer. */
  #authenticate = (answer: (credentials: object) => void): unknown => {
    const options = [...this.#holders].find((it) => it.needsSocket)?.options;
    const auth = (options?.socket ?? this.#request.options).auth as AuthFunction;
    const question = (this.#unansweredAuth = this.socket.connected ? undefined : {});
    return auth((credentials) => {
      if (this.#unansweredAuth === question) this.#unansweredAuth = undefined;
      answer(credentials);
    });
  };
}
