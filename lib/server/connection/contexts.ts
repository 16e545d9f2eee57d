import type { CallingSocket } from '../call/calling-socket';
import type { Program } from '../program/program';
import { quote } from '../support/failures';
import { type Outcome, reportOutcome, runHooks } from '../support/hooks';
import { watch } from '../support/watched-promise';

type Failed = Outcome & { ok: false; hook: string };

export function checkContextName({ contexts }: Program, name: unknown): void {
  if (name === undefined || contexts.has(name as string)) return;
  const known = [...contexts.keys()].join(', ') || 'none';
  const given = typeof name === 'string' ? quote(name) : `named by a value of type ${typeof name}`;
  throw new Error(`No context ${given}. Known: ${known}`);
}

/** The context that one socket is in, and its switches. */
export class SocketContexts {
  #caller: CallingSocket;
  #name: string | undefined;
  #switching: Promise<void> | undefined;

  constructor(caller: CallingSocket) {
    this.#caller = caller;
  }

  get name(): string | undefined {
    return this.#name;
  }

  /** The last switch that was asked for, until it is done. */
  get switching(): Promise<void> | undefined {
    return this.#switching;
  }

  /** Switches run one at a time, in the order they were asked for, and calls wait for all of them. */
  switchTo(name: string | undefined): Promise<void> {
    const caller = this.#caller;
    let failed: Failed | undefined;
    const run = async (): Promise<void> => {
      checkContextName(caller.program, name);
      caller.calls.hold();
      const switching = Promise.resolve(this.#switching).then(async () => {
        failed = await this.#move(name);
        if (this.#switching === switching) this.#switching = undefined;
      });
      this.#switching = switching;
      await switching;
      // The caller goes on first: what it does after `await switchContext()` precedes later calls.
      setImmediate(() => caller.calls.release());
      if (failed) throw failed.error;
    };
    return watch(run(), (error) =>
      failed ? this.#report(failed) : caller.report(error, 'switchContext'),
    );
  }

  async leave(): Promise<void> {
    await this.#switching;
    this.#report(await this.#runHook('suspend'));
  }

  /** A switch that fails leaves the socket where it was or, if that cannot resume either, in none. */
  async #move(name: string | undefined): Promise<Failed | undefined> {
    const previous = this.#name;
    if (name === previous || this.#caller.socket.disconnected) return undefined;
    const notSuspended = await this.#runHook('suspend');
    if (notSuspended) return notSuspended;

    this.#name = name;
    const notResumed = await this.#runHook('resume');
    if (!notResumed) return undefined;

    this.#name = previous;
    const notRestored = await this.#runHook('resume');
    if (notRestored) this.#name = undefined;
    this.#report(notRestored);
    return notResumed;
  }

  async #runHook(hook: 'resume' | 'suspend'): Promise<Failed | undefined> {
    if (this.#name === undefined) return undefined;
    const { program, socket } = this.#caller;
    const run = { name: hook, timeout: program.limits.connectTimeout, subject: socket };
    const outcome = await runHooks(program.contexts.get(this.#name)![hook], run);
    return outcome.ok ? undefined : { ...outcome, hook };
  }

  #report(failed: Failed | undefined): void {
    if (failed) reportOutcome(failed, this.#caller.namespace, failed.hook, this.#caller.socket);
  }
}
