import type { Socket } from 'socket.io';
import type { CallingSocket } from '../call/calling-socket';
import type { FrameSender, RetriedCalls } from '../call/frames/frame-reply';
import { SocketCalls } from '../call/socket-calls';
import { type Bound, type Scope, SCOPE, type Scoped } from '../emitting/scope';
import type { Program } from '../program/program';
import { isKey, SocketReceipts } from '../receipts/socket-receipts';
import { SocketContexts } from './contexts';
import type { ServedNamespace } from './served-namespace';

/** What a controller keeps for one socket. `SocketLife` decides when its hooks and calls run. */
export class Session implements Scope, CallingSocket {
  methods: Bound | undefined;
  emitters: Bound | undefined;
  readonly calls: SocketCalls;
  removed: { program: Program; shared: object | undefined } | undefined;
  #contexts: SocketContexts | undefined;

  constructor(
    readonly socket: Socket,
    readonly served: ServedNamespace,
    /** A socket keeps the program whose guards and hooks it went through. */
    readonly program: Program,
  ) {
    this.calls = new SocketCalls(served.server.calls);
  }

  static of(socket: Socket): Session | undefined {
    const scope = (socket as Partial<Scoped>)[SCOPE];
    return scope instanceof Session ? scope : undefined;
  }

  get receiver(): Socket {
    return this.socket;
  }

  get namespace(): string {
    return this.served.namespace.name;
  }

  get functions(): Program {
    return (this.removed ?? this.served.controller!).program;
  }

  get isShuttingDown(): boolean {
    return this.served.server.closing !== undefined;
  }

  get contextName(): string | undefined {
    return this.#contexts?.name;
  }

  get switching(): Promise<void> | undefined {
    return this.#contexts?.switching;
  }

  keepReceipts(endpoint: FrameSender, key: unknown): RetriedCalls | undefined {
    const store = this.program.receipts;
    if (!store || !isKey(key)) return undefined;
    return new SocketReceipts(this, endpoint, store, key, this.served.server.detachedCalls);
  }

  switchContext(name: string | undefined): Promise<void> {
    return (this.#contexts ??= new SocketContexts(this)).switchTo(name);
  }

  /** Enters the context that the handle chose, unless `connected` has chosen one. */
  enterStartingContext(): void {
    const name = this.served.controller?.startingContextIn(this.namespace);
    if (name === undefined || this.switching || this.contextName !== undefined) return;
    if (this.program.contexts.has(name)) void this.switchContext(name);
  }

  /** Suspends the context of a socket that has disconnected, if it has one. */
  leaveContext(): Promise<void> | undefined {
    return this.switching || this.contextName !== undefined ? this.#contexts!.leave() : undefined;
  }

  /** A set-up of its controller is about to be removed. */
  keepProgram(): void {
    this.removed ??= { program: this.functions, shared: this.served.shared };
  }

  report(error: unknown, event: string): void {
    this.program.report(error, this.namespace, event, this.socket);
  }
}
