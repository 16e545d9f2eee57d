import { Manager, type Socket } from 'socket.io-client';
import type { Client } from '../client-types';
import { createClient } from '../create-client';
import type { ClientStatus } from '../status';
import { soon } from '../stores/store';
import { valueKey } from '../stores/value-key';
import { acquire, predict } from './pool';
import type { Request, UseClientOptions } from './request';
import type { Holder, SharedSocket } from './shared-socket';

/**
 * - `rendering`: it may never mount, so it holds a socket only for a call. A hidden tree is here again.
 * - `leaving`: it is about to unmount for good, and others may take its socket's place.
 */
type Phase = 'rendering' | 'mounted' | 'leaving' | 'unmounted';

export type Send = (client: Client, args: unknown[]) => Promise<unknown>;

/** A hook takes a new lease when this changes. */
export function leaseKey(request: Request, options: UseClientOptions): string {
  const { connectionKey, namespace, credentials } = request;
  const settings = { ...options, socket: undefined, controller: undefined };
  return valueKey(connectionKey, namespace, credentials, settings);
}

/** One `useClient`'s hold on a shared socket, and its own client of that socket. */
export class Lease implements Holder {
  /** Those of the latest render. */
  options: UseClientOptions;
  #request: Request;
  #rendersOnServer: boolean;
  #phase: Phase = 'rendering';
  #shared: SharedSocket | undefined;
  #serverSocket: Socket | undefined;
  #client: Client | undefined;
  #isHolding = false;
  #pendingCalls = 0;

  constructor(request: Request, options: UseClientOptions, rendersOnServer: boolean) {
    this.#request = request;
    this.#rendersOnServer = rendersOnServer;
    this.options = options;
  }

  /** A component that is suspended on a call has not mounted, yet needs its socket. */
  get needsSocket(): boolean {
    return this.#phase === 'mounted' || (this.isRendering && this.#pendingCalls > 0);
  }

  get isRendering(): boolean {
    return this.#phase === 'rendering';
  }

  get isOnServer(): boolean {
    return this.isRendering && this.#rendersOnServer;
  }

  /** Before the component mounts, this is the socket that it is likely to get. */
  get #expected(): SharedSocket {
    if (!this.#shared || (this.isRendering && this.#shared.isClosed)) {
      this.#shared = predict(this.#request);
    }
    return this.#shared;
  }

  get socket(): Socket {
    if (this.isOnServer) return (this.#serverSocket ??= inertSocket(this.#request));
    return this.#expected.socket;
  }

  get status(): ClientStatus {
    return this.#observed?.status ?? 'connecting';
  }

  get refusal(): Client['refusal'] {
    return this.#observed?.refusal;
  }

  /** The client that knows the status, unless the socket has yet to be connected. */
  get #observed(): Client | undefined {
    if (this.isOnServer || this.#expected.isAboutToConnect) return undefined;
    return this.isRendering ? this.#expected.client : this.#client;
  }

  get contextName(): string | undefined {
    return this.#client?.contextName;
  }

  /** After the component has unmounted, a disposed one: a stale closure opens nothing. */
  get client(): Client {
    if (this.isOnServer) {
      this.#client ??= createClient(this.socket);
      this.#client.dispose();
    } else if (this.isRendering && !this.#isHolding) this.#hold();
    return this.#client!;
  }

  call(args: unknown[], send: Send): Promise<unknown> {
    const answer = send(this.client, args);
    this.#pendingCalls++;
    if (this.isRendering && this.#isHolding) this.connect();
    return answer.finally(() => {
      this.#pendingCalls--;
      this.#releaseIfIdle();
    });
  }

  /**
   * Tells whether the render saw another socket than the one that it now has.
   *
   * @param keepsClient Whether a client that is in use stays, even where a socket could now be shared.
   */
  mount(keepsClient = false): boolean {
    if (this.#phase === 'mounted') return false;
    const seen = this.#shared?.socket ?? this.#serverSocket;
    if (!keepsClient || !this.#isHolding) this.#hold();
    this.#phase = 'mounted';
    this.#rendersOnServer = false;
    this.#shared!.review();
    return !!seen && seen !== this.socket;
  }

  connect(): void {
    this.#shared!.open();
  }

  announceLeaving(): void {
    if (this.#phase === 'mounted') this.#phase = 'leaving';
    else if (this.isRendering && this.#client) this.#phase = 'unmounted';
  }

  /** Without `announceLeaving` before it, the component is only hidden, and may mount again. */
  unmount(): void {
    this.#phase = this.#phase === 'mounted' ? 'rendering' : 'unmounted';
    this.#shared!.review();
    // StrictMode mounts again before this runs, and other clean-ups may still make calls.
    soon(() => this.#releaseIfIdle());
  }

  release(): void {
    if (!this.#isHolding) return;
    this.#isHolding = false;
    this.#client!.dispose();
    this.#shared!.remove(this);
  }

  /** For when `needsSocket` may have changed. */
  protected review(): void {
    if (this.#isHolding) this.#shared!.review();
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
