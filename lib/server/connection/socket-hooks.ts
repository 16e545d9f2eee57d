import { attempt, isThenable } from '../../helpers/thenable';
import { settlesWithin } from '../support/deadline';
import { type Hook, type Outcome, runHooks, whenReady } from '../support/hooks';
import type { Session } from './session';

/** Runs one socket's hooks, and keeps their order. `SocketLife` says when. */
export class SocketHooks {
  #session: Session;
  /** Pending while `connected` is. */
  #starting: Promise<void> | undefined;
  #settleStart: (() => void) | undefined;
  #leaving: Promise<unknown> | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Resolves when the hooks of its disconnection have finished. */
  get finished(): Promise<unknown> | undefined {
    return this.#leaving;
  }

  runConnected(decided: (outcome: Outcome) => void): void {
    const { program, socket, served } = this.#session;
    // A hook may disconnect its socket before it returns, and `disconnected` must still come after it.
    let resolve!: () => void;
    this.#starting = new Promise((settle) => (resolve = settle));
    const settle = (this.#settleStart = (): void => {
      served.server.abandonedConnectedHooks.delete(settle);
      this.#starting = this.#settleStart = undefined;
      resolve();
    });
    const timeout = program.limits.connectTimeout;
    const run = { name: 'connected', timeout, subject: socket };
    void whenReady(runHooks(program.connected, run), (outcome) => {
      decided(outcome);
      // An overdue hook may still acquire something, so it gets as long again before the clean-up.
      const overdue = !outcome.ok && outcome.overdue;
      void whenReady(overdue && settlesWithin(overdue, timeout), settle);
    });
  }

  /** `connected` may be awaiting an answer that will never come. A shutdown does not wait for it. */
  stopAwaitingConnectedHook(): void {
    const { server } = this.#session.served;
    if (server.closing) this.#settleStart?.();
    else if (this.#settleStart) server.abandonedConnectedHooks.add(this.#settleStart);
  }

  /** Runs the `disconnecting` methods, unless that has been done. */
  runDisconnecting(args: unknown[]): void {
    if (this.#leaving) return;
    this.#await(this.#runEach(this.#session.program.disconnecting, 'disconnecting', args));
  }

  /** Runs the `disconnect` methods now, and the last hooks once `connected` has settled. */
  runDisconnect(reason: string, description: unknown, done: () => void): void {
    const { disconnect } = this.#session.program;
    const methods = this.#runEach(disconnect, 'disconnect', [reason, description]);
    this.#await([...methods, whenReady(this.#starting, () => this.#runLast(reason, done))]);
  }

  /** Runs `suspend`, then each `disconnected`, even if one before it failed. */
  async #runLast(reason: string, done: () => void): Promise<void> {
    const session = this.#session;
    const leaving = session.leaveContext();
    if (leaving) await leaving;
    for (const hook of session.program.disconnected) {
      const [result] = this.#runEach([hook], 'disconnected', [session.socket, reason]);
      if (isThenable(result)) await result;
    }
    done();
  }

  /** Starts all of `hooks`, and returns their promises, none of which rejects. */
  #runEach(hooks: Hook[], event: string, args: unknown[]): unknown[] {
    const { socket, namespace } = this.#session;
    return hooks.map(({ run, report }) =>
      attempt(
        () => run.apply(socket, args),
        (error) => report(error, namespace, event, socket),
      ),
    );
  }

  #await(work: unknown[]): void {
    const { disconnectHooks } = this.#session.served.server;
    disconnectHooks.add();
    this.#leaving = Promise.all([this.#leaving, ...work]).then(() => disconnectHooks.remove());
  }
}
