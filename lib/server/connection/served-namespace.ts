import type { Namespace } from 'socket.io';
import { extendShared } from '../../definition/merge';
import { isThenable } from '../../protocol/thenable';
import { idleAfter, type Timer } from '../../protocol/timers';
import type { Controller } from '../program/controller';
import { type Outcome, reportOutcome, runHooks, whenReady } from '../support/hooks';
import type { Params } from '../program/patterns';
import { hooksOf, type Part } from '../program/program';
import type { Directory, NamespaceScope } from '../emitting/scope';
import { removeIfUnused } from '../socket-io/namespace';
import { removesEmptyNamespaces } from '../socket-io/server';
import { Attempts } from './attempts';
import type { ServerState } from './server-state';

/** How long a dynamic namespace that only the server uses stays, for acknowledgements to return. */
const LINGER = 10_000;

const NO_PARAMS: Params = Object.freeze({});

/** One concrete namespace on this process. */
export class ServedNamespace implements NamespaceScope {
  controller: Controller | undefined;
  params = NO_PARAMS;
  shared: object | undefined;
  /** Pending while a `created` hook is. */
  opening: Promise<void> | undefined;
  /** `created` failed. It may have been about to add authentication, so nobody gets in. */
  isBroken = false;
  readonly attempts = new Attempts();
  #partsApplied = 0;
  #linger: Timer;

  constructor(
    readonly directory: Directory,
    readonly server: ServerState,
    readonly namespace: Namespace,
  ) {}

  /** Runs `shared` and `created` for the controller's parts that this namespace has not seen. */
  assign(controller: Controller): void {
    this.controller = controller;
    this.params = controller.pattern?.paramsOf(this.namespace.name) ?? NO_PARAMS;
    while (this.#partsApplied < controller.parts.length) {
      this.#apply(controller.parts[this.#partsApplied++]!);
    }
  }

  /** Socket.IO removes a dynamic namespace when a socket leaves it, so never one that none joined. */
  noteServerUse(): void {
    if (this.namespace.sockets.size || !this.controller?.pattern) return;
    if (!removesEmptyNamespaces(this.directory.io)) return;
    if (this.#linger) this.#linger.refresh();
    else this.#linger = idleAfter(LINGER, () => removeIfUnused(this.namespace));
  }

  #apply({ definition: { shared, created }, settings, report }: Part): void {
    const settle = (outcome: Outcome, event = 'created'): void => {
      this.isBroken ||= !outcome.ok;
      reportOutcome(outcome, this.namespace.name, event);
    };
    try {
      if (shared) this.shared = extendShared(this.shared, shared());
    } catch (error) {
      return settle({ ok: false, error, report }, 'shared');
    }
    const timeout = settings.limits.connectTimeout;
    const run = { name: 'created', timeout, subject: this.namespace };
    const done = whenReady(runHooks(hooksOf(created, report), run), settle);
    if (!isThenable(done)) return;
    const opening = Promise.all([this.opening, done]).then(() => {
      if (this.opening === opening) this.opening = undefined;
    });
    this.opening = opening;
  }
}
