import { Manager, type Socket } from 'socket.io-client';
import { type Client, type ClientStatus, createClient } from '../client';
import { acquire, predict } from './pool/pool';
import type { Request, UseClientOptions } from './pool/request';
import type { Holder, SharedSocket } from './pool/shared-socket';

/** One `useClient`'s hold on a shared socket, and its own client of that socket. */
export class Lease implements Holder {
  /** Those of the latest render. */
  options: UseClientOptions;
  #request: Request;
  #phase: 'rendering' | 'mounted' | 'leaving' | 'unmounted' = 'rendering';
  #shared: SharedSocket | undefined;
  #serverSocket: Socket | undefined;
  #client: Client | undefined;
  #isHolding = false;
  #pendingCalls = 0;

  constructor(request: Request, options: UseClientOptions) {
    this.#request = request;
    this.options = options;
  }

  /** A component that is suspended on a call has not mounted, yet needs its socket. */
  get needsSocket(): boolean {
    return this.#phase === 'mounted' || (this.#phase === 'rendering' && this.#pendingCalls > 0);
  }

  get #isOnServer(): boolean {
    return this.#phase === 'rendering' && typeof window === 'undefined';
  }

  /** Before the component mounts, this is the socket that it is likely to get. */
  get #expected(): SharedSocket {
    if (!this.#shared || (this.#phase === 'rendering' && this.#shared.isClosed)) {
      this.#shared = predict(this.#request);
    }
    return this.#shared;
  }

  get socket(): Socket {
    if (this.#isOnServer) return (this.#serverSocket ??= inertSocket(this.#request));
    return this.#expected.socket;
  }

  get status(): ClientStatus {
    if (this.#isOnServer || this.#expected.isAboutToConnect) return 'connecting';
    return (this.#phase === 'rendering' ? this.#expected.client : this.#client!).status;
  }

  get contextName(): string | undefined {
    return this.#client?.contextName;
  }

  /** After the component has unmounted, a disposed one: a stale closure opens nothing. */
  get client(): Client {
    if (this.#isOnServer) {
      this.#client ??= createClient(this.socket);
      this.#client.dispose();
    } else if (this.#phase === 'rendering' && !this.#isHolding) this.#hold();
    return this.#client!;
  }

  call(send: (client: Client) => Promise<unknown>): Promise<unknown> {
    const answer = send(this.client);
    this.#pendingCalls++;
    if (this.#phase === 'rendering' && this.#isHolding) this.connect();
    return answer.finally(() => {
      this.#pendingCalls--;
      this.#releaseIfIdle();
    });
  }

  /** Tells whether the render saw another socket than the one that it now has. */
  mount(): boolean {
    if (this.#phase === 'mounted') return false;
    const seen = this.#shared?.socket ?? this.#serverSocket;
    this.#hold();
    this.#phase = 'mounted';
    this.#shared!.review();
    return !!seen && seen !== this.socket;
  }

  connect(): void {
    this.#shared!.open();
  }

  announceLeaving(): void {
    if (this.#phase === 'mounted') this.#phase = 'leaving';
  }

  unmount(): void {
    this.#phase = 'unmounted';
    this.#shared!.review();
    // StrictMode mounts again before this runs, and other clean-ups may still make calls.
    queueMicrotask(() => this.#releaseIfIdle());
  }

  release(): void {
    if (!this.#isHolding) return;
    this.#isHolding = false;
    this.#client!.dispose();
    this.#shared!.remove(this);
  }

  #releaseIfIdle(): void {
    if (!this.#pendingCalls && !this.needsSocket) this.release();
  }

  #hold(): void {
    const shared = acquire(this.#request);
    if (this.#isHolding && shared === this.#shared) return;
    this.release();
    const options = { ...this.options };
    delete options.socket;
    delete options.user;
    if (options.onError) options.onError = (error) => this.options.onError?.(error);
    this.#client = createClient(shared.socket, options);
    this.#shared = shared;
    this.#isHolding = true;
    shared.add(this, this.#request);
  }
}

function inertSocket({ origin, namespace }: Request): Socket {
  return new Manager(origin, { autoConnect: false }).socket(namespace);
}
