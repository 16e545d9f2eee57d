import type { Socket } from 'socket.io';
import { announceEnd } from '../../helpers/socket-observers';
import { receiveCalls } from '../call/dispatch';
import { addMembers } from '../emitting/members';
import { ackContainer } from '../socket-io/acks';
import { keepConnectsInOrder } from '../socket-io/client';
import { dropConnection } from '../socket-io/connection';
import { socketInterceptor, type SocketSteps } from '../socket-io/interception';
import type { Auth, Client } from '../socket-io/namespace';
import { type Built, replay } from '../socket-io/recovery';
import { requireMembers } from '../socket-io/required';
import { closeSocket, detachSocket, discardSocket, siblingsOf } from '../socket-io/socket';
import { connectionChannels, type ConnectionMessage } from '../support/diagnostics';
import { type Outcome, reportOutcome, whenReady } from '../support/hooks';
import { prepareWrites } from '../writing';
import type { Attempt } from './attempt/attempts';
import { reportGuards, runGuards } from './attempt/guards';
import { closeNested } from './nested-closing';
import { refusalReason } from './attempt/refusal-reason';
import { abandonPendingAcks, notePendingAck } from './pending-acks';
import type { ServedNamespace } from './served-namespace';
import { Session } from './session';
import { SocketHooks } from './socket-hooks';

/** Each state, with those that may follow it. None is entered twice. */
const NEXT = {
  /** It waits for `created`, for its stored session, or in `namespace.use` middleware. */
  requested: ['guarding', 'ended'],
  /** Its guards run, and then the events that it missed are fetched. */
  guarding: ['admitted', 'ended'],
  /** Socket.IO connects it. Without a controller, nothing else is done for it. */
  admitted: ['starting', 'ended'],
  /** `connected` runs, and calls wait. */
  starting: ['connected', 'disconnecting'],
  connected: ['disconnecting'],
  /** It is still in its rooms, and cannot be disconnected again. */
  disconnecting: ['disconnected'],
  /** Its last hooks run, once `connected` has settled. */
  disconnected: ['ended'],
  ended: [],
} as const;

type State = keyof typeof NEXT;

const LIFE = Symbol('socket.io-driver');

/** One socket, from its request to connect until its last hook. Only this file changes its state. */
export class SocketLife implements SocketSteps {
  #state: State = 'requested';
  #served: ServedNamespace;
  /** Present until it is admitted or turned away. */
  #attempt: Attempt | undefined;
  #socket!: Socket;
  #session: Session | undefined;
  #madeHooks: SocketHooks | undefined;
  #trace: ConnectionMessage | undefined;

  constructor(served: ServedNamespace, client: Client) {
    this.#served = served;
    this.#attempt = served.attempts.begin(client, served.removals);
  }

  static of(socket: Socket): SocketLife | undefined {
    return (socket as { [LIFE]?: SocketLife })[LIFE];
  }

  get state(): State {
    return this.#state;
  }

  /** Absent before the guards, and in a namespace that has no controller. */
  get session(): Session | undefined {
    return this.#session;
  }

  /** Resolves when the hooks of its disconnection have finished. */
  get hooksFinished(): Promise<unknown> | undefined {
    return this.#madeHooks?.finished;
  }

  get #hooks(): SocketHooks {
    return (this.#madeHooks ??= new SocketHooks(this.#session!));
  }

  /** Has Socket.IO build the socket, once the namespace is ready. */
  async build(auth: Auth, create: () => Promise<Socket>): Promise<Socket> {
    const [served, attempt] = [this.#served, this.#attempt!];
    try {
      do {
        attempt.removals = served.removals;
        const opening = served.whenOpen();
        if (opening) await opening;
      } while (attempt.removals !== served.removals);
      const takeFrom = (it: Socket): void => SocketLife.of(it)!.#yieldSessionTo(attempt.client);
      const { recovery } = served;
      const built = recovery ? await recovery.build(auth, create, takeFrom) : undefined;
      return this.adopt(built ?? { socket: await create() }).#socket;
    } catch (error) {
      this.#end();
      throw error;
    }
  }

  adopt({ socket, stored }: Built): this {
    requireMembers('Socket', socket);
    requireMembers('Client', socket.client);
    intercept((this.#socket = Object.assign(socket, { [LIFE]: this })));
    this.#attempt!.built(socket, stored);
    return this;
  }

  /** The socket has passed the middleware. It connects if all guards agree. */
  guard(connect: () => void): void {
    if (!this.#move('guarding')) return;
    const [socket, served, attempt] = [this.#socket, this.#served, this.#attempt!];
    const { program } = served;
    this.#session = program && addMembers(socket, new Session(socket, served, program));
    if (program && connectionChannels.observed) {
      connectionChannels.start.publish((this.#trace = { socket, namespace: socket.nsp.name }));
    }
    void whenReady(runGuards(socket, served, attempt), (outcome) => {
      reportGuards(socket, outcome);
      const missed = outcome.ok && !attempt.isSuperseded && attempt.stored?.missedPackets();
      void whenReady(missed || [], (packets) => this.#decide(outcome, packets, connect));
    });
  }

  /** Socket.IO has connected it. */
  start(): void {
    const [socket, session, served] = [this.#socket, this.#session, this.#served];
    if (!session || !this.#move('starting')) return;
    prepareWrites(socket, served.server.gatherWrites);
    receiveCalls(session);
    containAcks(socket);
    keepConnectsInOrder(socket);
    // Older versions of Socket.IO add none, and `hasOwnListener` counts on one.
    if (!socket.listenerCount('error')) socket.on('error', ignore);
    if (session.program.disconnecting.length) socket.on('disconnecting', onDisconnecting);
    socket.on('disconnect', onDisconnect);
    served.recovery?.connected(socket);
    if (!session.program.connected.length) return this.#connected({ ok: true });
    session.calls.hold();
    this.#hooks.runConnected((outcome) => {
      this.#connected(outcome);
      session.calls.release();
    });
  }

  dismiss(close: boolean): boolean {
    if (this.#attempt) this.#attempt.dismissal = { close };
    return close || this.#state !== 'disconnecting';
  }

  close(reason: string, description: unknown, proceed: () => void): void {
    const socket = this.#socket;
    if (this.#attempt) return proceed();
    const hasHooks = this.#move('disconnecting');
    if (!hasHooks && this.#state !== 'admitted') return;
    this.#served.recovery?.release(socket, reason);
    if (!hasHooks) {
      this.#end(reason);
      return proceed();
    }
    const session = this.#session!;
    const run = (): void => {
      // The application may have removed either listener.
      const isMissing = (): boolean => !socket.listeners('disconnecting').includes(onDisconnecting);
      if (session.program.disconnecting.length && isMissing()) {
        socket.on('disconnecting', onDisconnecting);
      }
      try {
        this.#closeDespiteListeners([reason, description], proceed);
      } finally {
        this.disconnected(reason, description);
      }
    };
    closeNested(run, (error) => session.report(error, 'disconnect'));
  }

  /** It is about to leave its rooms. */
  disconnecting(args: unknown[]): void {
    this.#hooks.runDisconnecting(args);
  }

  disconnected(reason: string, description: unknown): void {
    if (!this.#move('disconnected')) return;
    announceEnd(this.#socket);
    this.#session!.calls.disconnect(reason);
    this.#hooks.runDisconnect(reason, description, () => this.#end(reason));
    this.#abandonPendingAcks();
  }

  asked(answer: Promise<unknown>): void {
    if (!this.#session) return;
    notePendingAck(this.#socket, answer);
    if (this.#state === 'disconnected' || this.#state === 'ended') this.#abandonPendingAcks();
  }

  /** Socket.IO lets go of it. Before the guards, that means that a middleware refused it. */
  removed(): void {
    if (this.#state === 'requested' && !this.#attempt!.hasYielded) this.#end();
  }

  #move(next: State): boolean {
    if (!(NEXT[this.#state] as readonly State[]).includes(next)) return false;
    this.#state = next;
    if (this.#attempt && next !== 'guarding') {
      this.#served.attempts.end(this.#attempt);
      this.#attempt = undefined;
    }
    return true;
  }

  /** After a `disconnecting` listener that throws, Socket.IO would leave the socket in its rooms. */
  #closeDespiteListeners(args: unknown[], proceed: () => void): void {
    try {
      proceed();
    } finally {
      if (this.#socket.connected) {
        this.disconnecting(args);
        this.#socket.removeAllListeners('disconnecting');
        proceed();
      }
    }
  }

  #decide(outcome: Outcome, missed: unknown[][], connect: () => void): void {
    const [socket, attempt] = [this.#socket, this.#attempt!];
    const refusal = refusalReason(socket, attempt, this.#served, outcome);
    if (refusal) {
      if (!attempt.hasYielded) attempt.stored?.keep();
      connectionChannels.fail(this.#trace, refusal.error);
      this.#end();
      discardSocket(socket);
      return refusal.tellClient?.();
    }
    attempt.stored?.forget();
    replay(socket, missed);
    // One that connected before the controller was set up is unknown to `attempts`.
    const earlier = siblingsOf(socket).get(socket.nsp.name);
    if (earlier) closeSocket(earlier, 'client namespace disconnect');
    this.#move('admitted');
    connect();
    if (attempt.isSuperseded) closeSocket(socket, 'client namespace disconnect');
  }

  /** Its client is back before the server knew it had gone, or before it was admitted. */
  #yieldSessionTo(client: Client): void {
    const [socket, attempt] = [this.#socket, this.#attempt];
    if (attempt) {
      attempt.yieldSession();
      discardSocket(socket);
      // What its guards go on to write must not reach the session.
      socket.data = { ...socket.data };
    } else {
      closeSocket(socket, 'transport close');
    }
    detachSocket(socket, () => this.#end());
    if (socket.client !== client) dropConnection(socket.conn);
  }

  #connected(outcome: Outcome): void {
    const session = this.#session!;
    if (outcome.ok) {
      this.#move('connected');
      return session.enterStartingContext();
    }
    connectionChannels.fail(this.#trace, outcome.error);
    reportOutcome(outcome, session.namespace, 'connected', session.socket);
    session.socket.disconnect();
  }

  #abandonPendingAcks(): void {
    if (abandonPendingAcks(this.#socket)) this.#hooks.stopAwaitingConnectedHook();
  }

  #end(reason?: string): void {
    if (!this.#move('ended')) return;
    if (this.#socket) {
      announceEnd(this.#socket);
      this.#served.recovery?.release(this.#socket);
    }
    if (!this.#trace) return;
    if (reason !== undefined) this.#trace.reason = reason;
    connectionChannels.end.publish(this.#trace);
  }
}

// All sockets share these, which find their own life through the socket.

const containAcks = ackContainer((socket, error) => Session.of(socket)?.report(error, 'ack'));

const intercept = socketInterceptor(SocketLife.of);

function ignore(): void {}

function onDisconnecting(this: Socket, ...args: unknown[]): void {
  SocketLife.of(this)!.disconnecting(args);
}

function onDisconnect(this: Socket, reason: string, description?: unknown): void {
  SocketLife.of(this)!.disconnected(reason, description);
}
