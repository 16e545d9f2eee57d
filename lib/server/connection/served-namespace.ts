import type { Namespace } from 'socket.io';
import { extendShared } from '../../definition/merge';
import { listOf } from '../../definition/shape';
import { isThenable } from '../../helpers/thenable';
import { idleAfter, type Timer } from '../../helpers/timers';
import type { Directory, NamespaceScope } from '../emitting/scope';
import type { Controller } from '../program/controller';
import type { Params } from '../program/patterns';
import type { Part, Program } from '../program/program';
import { removeIfUnused } from '../socket-io/namespace';
import { recoveryTimeOf, removesEmptyNamespaces } from '../socket-io/server';
import { type Outcome, reportOutcome, runHooks, whenReady } from '../support/hooks';
import { Additions } from './additions';
import { Attempts } from './attempt/attempts';
import { Recovery } from './attempt/recovery';
import type { ServerState } from './server-state';

/** How long a dynamic namespace that only the server uses stays, for acknowledgements to return. */
const LINGER = 10_000;

const NO_PARAMS: Params = Object.freeze({});

/** What one set-up's `shared` and `created` have done to a namespace. */
interface Applied {
  additions: Additions;
  hasFailed: boolean;
}

/** One concrete namespace on this process. */
export class ServedNamespace implements NamespaceScope {
  controller: Controller | undefined;
  params = NO_PARAMS;
  shared: object | undefined;
  /** How many set-ups have been removed. An attempt that spans a removal met stale middleware. */
  removals = 0;
  readonly attempts = new Attempts();
  /** Present if the server has connection state recovery. */
  readonly recovery: Recovery | undefined;
  #applied = new Map<Part, Applied>();
  /** Pending while a `created` hook is. */
  #opening: Promise<void> | undefined;
  /** Each resumes a request that waits for a removed controller to be set up again. */
  #held = new Set<() => void>();
  #linger: Timer;

  constructor(
    readonly directory: Directory,
    readonly server: ServerState,
    readonly namespace: Namespace,
  ) {
    const duration = recoveryTimeOf(directory.io);
    this.recovery = duration === undefined ? undefined : new Recovery(namespace, duration);
  }

  get program(): Program | undefined {
    return this.controller?.isRemoved ? undefined : this.controller?.program;
  }

  /** `created` failed. It may have been about to add authentication, so nobody gets in. */
  get isBroken(): boolean {
    for (const { hasFailed } of this.#applied.values()) if (hasFailed) return true;
    return false;
  }

  /** Whether a dynamic namespace must stay although no socket is connected to it. */
  get isInUse(): boolean {
    return this.attempts.count > 0 || !!this.recovery?.holdsSessions;
  }

  /** Runs `shared` and `created` for the controller's parts that this namespace has not seen. */
  assign(controller: Controller): void {
    if (controller !== this.controller) {
      this.params = controller.pattern?.paramsOf(this.namespace.name) ?? NO_PARAMS;
    }
    this.controller = controller;
    for (const part of controller.parts) if (!this.#applied.has(part)) this.#apply(part);
    if (!controller.isRemoved) this.releaseHeld();
  }

  /** Takes back what `assign` did for a part. */
  withdraw(part: Part): void {
    this.removals++;
    this.#applied.get(part)?.additions.undo();
    this.#applied.delete(part);
    if (!this.#applied.size) this.#opening = undefined;
  }

  /** What a request to connect must wait for, if anything. */
  whenOpen(): Promise<void> | undefined {
    if (!this.controller?.isRemoved) return this.#opening;
    const { connectTimeout } = this.controller.program.limits;
    return new Promise((resolve) => {
      const resume = (): void => {
        clearTimeout(timer);
        this.#held.delete(resume);
        resolve(this.#opening);
      };
      const timer = idleAfter(connectTimeout, resume);
      this.#held.add(resume);
    });
  }

  releaseHeld(): void {
    for (const resume of this.#held) resume();
  }

  /** Socket.IO removes a dynamic namespace when a socket leaves it, so never one that none joined. */
  noteServerUse(): void {
    if (this.namespace.sockets.size || !this.controller?.pattern) return;
    if (!removesEmptyNamespaces(this.directory.io)) return;
    if (this.#linger) this.#linger.refresh();
    else this.#linger = idleAfter(LINGER, () => removeIfUnused(this.namespace));
  }

  #apply(part: Part): void {
    const { definition, settings, report } = part;
    if (!this.#applied.size) this.shared = undefined;
    const applied: Applied = { additions: new Additions(this.namespace), hasFailed: false };
    this.#applied.set(part, applied);
    const settle = (outcome: Outcome, event = 'created'): void => {
      applied.hasFailed = !outcome.ok;
      reportOutcome(outcome, this.namespace.name, event);
    };
    try {
      if (definition.shared) this.shared = extendShared(this.shared, definition.shared());
    } catch (error) {
      return settle({ ok: false, error, report }, 'shared');
    }
    const hooks = listOf(definition.created).map((created) => ({
      run: () => this.#applied.has(part) && applied.additions.record(created),
      report,
    }));
    const timeout = settings.limits.connectTimeout;
    const done = whenReady(runHooks(hooks, { name: 'created', timeout, subject: null }), settle);
    if (!isThenable(done)) return;
    const opening = Promise.all([this.#opening, done]).then(() => {
      if (this.#opening === opening) this.#opening = undefined;
    });
    this.#opening = opening;
  }
}
