import type { Socket } from 'socket.io';
import { receiveCalls } from '../call/dispatch';
import { addMembers } from '../emitting/members';
import { ackContainer } from '../socket-io/acks';
import type { Auth, Client } from '../socket-io/namespace';
import { type Built, replay, withholdMissedPackets } from '../socket-io/recovery';
import { closeSocket, discardSocket, siblingsOf } from '../socket-io/socket';
import { connectionChannels, type ConnectionMessage } from '../support/diagnostics';
import { disconnected, shuttingDown } from '../support/failures';
import { type Outcome, reportOutcome, whenReady } from '../support/hooks';
import { prepareWrites } from '../writing';
import { reportGuards, runGuards, sendRefusal } from './guards';
import type { ServedNamespace } from './served-namespace';
import { Session } from './session';
import { runConnectedHooks, runDisconnectHooks, runEach } from './socket-hooks';

/** Each state, with those that may follow it. None is entered twice. */
const NEXT = {
  /** It waits for `created`, for its stored session, or in `namespace.use` middleware. */
  requested: ['guarding', 'ended'],
  /** Its guards run, and then the events that it missed are fetched. */
  guarding: ['admitted', 'ended'],
  /** Socket.IO connects it. Without a controller, nothing else is done for it. */
  admitted: ['starting', 'ended'],
  /** `connected` runs, and calls wait. */
  starting: ['connected', 'disconnected'],
  connected: ['disconnected'],
  /** Its last hooks run, once `connected` has settled. */
  disconnected: ['ended'],
  ended: [],
} as const;

type State = keyof typeof NEXT;

const LIFE = Symbol('socket.io-driver');

const containAcks = ackContainer((socket, error) => Session.of(socket)?.report(error, 'ack'));

/** One socket, from its request to connect until its last hook. Only this file changes its state. */
export class SocketLife {
  #state: State = 'requested';
  #served: ServedNamespace;
  #client: Client;
  #socket!: Socket;
  #session: Session | undefined;
  #missed: Built['missed'];
  /** Pending while `connected` is. */
  #starting: Promise<void> | undefined;
  #trace: ConnectionMessage | undefined;

  constructor(served: ServedNamespace, client: Client) {
    this.#served = served;
    this.#client = client;
    served.attempts.add(client);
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

  /** Has Socket.IO build the socket, once the namespace is ready. */
  async build(auth: Auth, create: () => Promise<Socket>): Promise<Socket> {
    const { opening, namespace } = this.#served;
    if (opening) await opening;
    const { socket, missed }: Built =
      typeof auth.pid === 'string'
        ? await withholdMissedPackets(namespace.adapter, auth.offset as string, create)
        : { socket: await create() };
    this.#missed = missed;
    this.adopt(socket);
    return socket;
  }

  adopt(socket: Socket): this {
    this.#socket = Object.assign(socket, { [LIFE]: this });
    return this;
  }

  /** The socket has passed the middleware. It connects if all guards agree. */
  guard(connect: () => void): void {
    if (!this.#move('guarding')) return;
    const [socket, served] = [this.#socket, this.#served];
    const program = served.controller?.program;
    this.#session = program && addMembers(socket, new Session(socket, served, program));
    if (program && connectionChannels.observed) {
      connectionChannels.start.publish((this.#trace = { socket, namespace: socket.nsp.name }));
    }
    void whenReady(runGuards(socket, served, program), (outcome) => this.#decide(outcome, connect));
  }

  /** Socket.IO has connected it. */
  start(): void {
    const [socket, session] = [this.#socket, this.#session];
    if (!session) return;
    // An earlier `connect` listener may have turned it away.
    if (!socket.connected) return this.#end('server namespace disconnect');
    if (!this.#move('starting')) return;
    prepareWrites(socket, this.#served.server.gatherWrites);
    receiveCalls(session);
    containAcks(socket);
    // Older versions of Socket.IO add none, and an `error` event that nobody listens to throws.
    if (!socket.listenerCount('error')) socket.on('error', ignore);
    if (session.program.disconnecting.length) socket.on('disconnecting', onDisconnecting);
    socket.on('disconnect', onDisconnect);
    if (session.program.connected.length) return this.#runConnected(session);
    this.#move('connected');
    session.enterStartingContext();
  }

  /** It is about to leave its rooms. */
  disconnecting(args: unknown[]): void {
    const session = this.#session!;
    this.#awaitInShutdown(runEach(session, session.program.disconnecting, 'disconnecting', args));
  }

  disconnected(reason: string, description: unknown): void {
    const session = this.#session!;
    this.#move('disconnected');
    session.calls.disconnect(reason);
    const methods = runEach(session, session.program.disconnect, 'disconnect', [
      reason,
      description,
    ]);
    const last = whenReady(this.#starting, () =>
      runDisconnectHooks(session, reason, () => this.#end(reason)),
    );
    this.#awaitInShutdown([...methods, last]);
  }

  /** Socket.IO lets go of it. Before the guards, that means that a middleware refused it. */
  removed(): void {
    if (this.#state === 'requested') this.#end();
  }

  #move(next: State): boolean {
    const previous = this.#state;
    if (!(NEXT[previous] as readonly State[]).includes(next)) return false;
    this.#state = next;
    const wasAttempt = previous === 'requested' || previous === 'guarding';
    if (wasAttempt && next !== 'guarding') this.#served.attempts.remove(this.#client);
    return true;
  }

  #decide(outcome: Outcome, connect: () => void): void {
    const socket = this.#socket;
    reportGuards(socket, outcome);
    if (this.#session?.isShuttingDown) {
      this.#turnAway(shuttingDown());
      // A `connect_error` would stop the client for good; a closed transport makes it try again.
      const mayAwaitAnswers = [...siblingsOf(socket).values()].some(Session.of);
      if (!mayAwaitAnswers) socket.conn.close();
    } else if (!outcome.ok) {
      sendRefusal(socket, outcome);
      this.#turnAway(outcome.error);
    } else {
      void whenReady(this.#missed?.(), (packets) => this.#enter(packets, connect));
    }
  }

  #enter(missed: unknown[][] | undefined, connect: () => void): void {
    const socket = this.#socket;
    this.#missed = undefined;
    if (socket.conn.readyState !== 'open') return this.#turnAway(disconnected());
    if (missed) replay(socket, missed);
    // A client that asked twice knows only the later socket, and the earlier one would stay.
    const earlier = siblingsOf(socket).get(socket.nsp.name);
    if (earlier) closeSocket(earlier, 'client namespace disconnect');
    this.#move('admitted');
    connect();
  }

  #turnAway(error: unknown): void {
    connectionChannels.fail(this.#trace, error);
    this.#end();
    discardSocket(this.#socket);
  }

  #runConnected(session: Session): void {
    // A hook may disconnect its socket before it returns, and `disconnected` must still come after it.
    let settle!: () => void;
    this.#starting = new Promise((resolve) => (settle = resolve));
    session.calls.hold();
    const decided = (outcome: Outcome): void => {
      if (outcome.ok) {
        this.#move('connected');
        session.enterStartingContext();
      } else {
        connectionChannels.fail(this.#trace, outcome.error);
        reportOutcome(outcome, session.namespace, 'connected', session.socket);
        session.socket.disconnect();
      }
      session.calls.release();
    };
    runConnectedHooks(session, decided, () => {
      this.#starting = undefined;
      settle();
    });
  }

  #end(reason?: string): void {
    if (!this.#move('ended') || !this.#trace) return;
    if (reason !== undefined) this.#trace.reason = reason;
    connectionChannels.end.publish(this.#trace);
  }

  #awaitInShutdown(work: unknown[]): void {
    const { disconnectHooks } = this.#served.server;
    disconnectHooks.add();
    void Promise.all(work).then(() => disconnectHooks.remove());
  }
}

// All sockets share these listeners, which find their own through `this`.

function ignore(): void {}

function onDisconnecting(this: Socket, ...args: unknown[]): void {
  SocketLife.of(this)!.disconnecting(args);
}

function onDisconnect(this: Socket, reason: string, description?: unknown): void {
  SocketLife.of(this)!.disconnected(reason, description);
}
