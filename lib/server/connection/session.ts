import type { Socket } from 'socket.io';
import type { Call } from '../call/call';
import { switchContext } from './contexts';
import type { Controller } from '../program/controller';
import type { ConnectionMessage } from '../support/diagnostics';
import type { Backlog, Bucket } from '../call/limits';
import type { FrameEndpoint } from '../call/frame-endpoint';
import type { Method, Program } from '../program/program';
import { type Bound, type Scope, SCOPE, type Scoped } from '../emitting/scope';
import type { ServedNamespace } from '../setup/served-namespace';

/** All that is kept for one socket. What few sockets need is made on first use. */
export class Session implements Scope {
  readonly program: Program;
  methods: Bound | undefined;
  emitters: Bound | undefined;
  /** Pending while `connected` is. */
  starting: Promise<unknown> | undefined;
  /** While above zero, calls wait. */
  #holds = 0;
  /** Each call that waits, in order, with what resumes it. */
  waiting: Map<Call, () => void> | undefined;
  pendingCalls = 0;
  pendingBytes = 0;
  /** The calls that outlived the tick they arrived in. */
  openCalls: Set<Call> | undefined;
  /** The last call that is queueing for its handler; see turns.ts. */
  turn: Promise<void> | undefined;
  spentMethods: Set<Method> | undefined;
  contextName: string | undefined;
  /** The last context switch that was asked for, until it is done. */
  switching: Promise<void> | undefined;
  link: FrameEndpoint | undefined;
  bucket: Bucket | undefined;
  backlog: Backlog | undefined;
  trace: ConnectionMessage | undefined;

  constructor(
    readonly socket: Socket,
    readonly space: ServedNamespace,
    controller: Controller,
  ) {
    this.program = controller.program;
  }

  static of(socket: Socket): Session | undefined {
    const scope = (socket as Partial<Scoped>)[SCOPE];
    return scope instanceof Session ? scope : undefined;
  }

  get receiver(): Socket {
    return this.socket;
  }

  get namespace(): string {
    return this.space.namespace.name;
  }

  get functions(): Program {
    return this.space.controller!.program;
  }

  get isHeld(): boolean {
    return this.#holds > 0;
  }

  hold(): void {
    this.#holds++;
  }

  /** Lets the waiting calls go, in order. One of them may hold the rest back again. */
  release(): void {
    this.#holds--;
    for (const [call, resume] of this.waiting ?? []) {
      if (this.#holds) return;
      this.waiting?.delete(call);
      resume();
    }
    this.waiting = undefined;
  }

  switchContext(name: string | undefined): Promise<void> {
    return switchContext(this, name);
  }

  report(error: unknown, event: string): void {
    this.program.report(error, this.namespace, event, this.socket);
  }
}
