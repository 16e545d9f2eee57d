import type { Namespace, Server, Socket } from 'socket.io';
import type { OneOrMany } from '../../definition/shape';
import { type Audience, membersOf } from './audience';
import { type Bound, type NamespaceScope, type Scope, SCOPE } from './scope';

/** Where a stand-in's events go. Asked anew each time, as a dynamic namespace may come and go. */
export interface Reach {
  readonly namespace: string;
  readonly functions: Scope['functions'];
  /** The socket that called `as`. */
  readonly caller?: Socket | undefined;
  served(): NamespaceScope | undefined;
  everyone(): Audience;
  /** Who `this.emit` reaches. */
  target(everyone: Audience): Audience;
  /** Who `this.broadcast` reaches. */
  others(everyone: Audience): Audience;
}

type Flags = (audience: Audience) => Audience;

class StandInScope implements Scope {
  methods: Bound | undefined;
  emitters: Bound | undefined;
  readonly socket: Socket | undefined;
  readonly namespace: string;
  readonly functions: Scope['functions'];

  constructor(
    readonly receiver: StandIn,
    private readonly reach: Reach,
  ) {
    this.socket = reach.caller;
    this.namespace = reach.namespace;
    this.functions = reach.functions;
  }

  get served(): NamespaceScope | undefined {
    return this.reach.served();
  }
}

/** `this` for an emitter that has no socket: it sends like one, and is connected to nothing. */
export class StandIn {
  readonly [SCOPE]: Scope;
  readonly connected = false;
  readonly disconnected = true;
  readonly recovered = false;
  data = {};
  #reach: Reach;
  #flags: Flags;

  constructor(reach: Reach, flags: Flags = (audience) => audience) {
    this.#reach = reach;
    this.#flags = flags;
    this[SCOPE] = new StandInScope(this, reach);
  }

  get nsp(): Namespace | undefined {
    return this.#reach.served()?.namespace;
  }

  get server(): Server | undefined {
    return this.nsp?.server;
  }

  get rooms(): Set<string> {
    return new Set();
  }

  // These describe the client's connection, which is the same in every namespace.
  get handshake(): Socket['handshake'] | undefined {
    return this.#reach.caller?.handshake;
  }

  get client(): Socket['client'] | undefined {
    return this.#reach.caller?.client;
  }

  get conn(): Socket['conn'] | undefined {
    return this.#reach.caller?.conn;
  }

  get request(): Socket['request'] | undefined {
    return this.#reach.caller?.request;
  }

  emit(event: string, ...args: unknown[]): boolean {
    this.#target().emit(event, ...args);
    return true;
  }

  emitWithAck(event: string, ...args: unknown[]): Promise<unknown> {
    return this.#target().emitWithAck(event, ...args);
  }

  send(...args: unknown[]): this {
    this.emit('message', ...args);
    return this;
  }

  write(...args: unknown[]): this {
    return this.send(...args);
  }

  get broadcast(): Audience {
    return this.#flags(this.#reach.others(this.#reach.everyone()));
  }

  to(rooms: OneOrMany<string>): Audience {
    return this.#flags(membersOf(this.#reach.everyone(), rooms));
  }

  in(rooms: OneOrMany<string>): Audience {
    return this.to(rooms);
  }

  except(rooms: string | string[]): Audience {
    return this.#flags(this.#reach.everyone().except(rooms));
  }

  get local(): Audience {
    return this.#flags(this.#reach.everyone().local);
  }

  get volatile(): StandIn {
    return this.#with((audience) => audience.volatile);
  }

  timeout(timeout: number): StandIn {
    return this.#with((audience) => audience.timeout(timeout));
  }

  compress(compress: boolean): StandIn {
    return this.#with((audience) => audience.compress(compress));
  }

  // As on a socket that has disconnected, these do nothing.
  join(): void {}

  leave(): void {}

  disconnect(): this {
    return this;
  }

  #target(): Audience {
    return this.#flags(this.#reach.target(this.#reach.everyone()));
  }

  #with(flag: Flags): StandIn {
    return new StandIn(this.#reach, (audience) => flag(this.#flags(audience)));
  }
}
