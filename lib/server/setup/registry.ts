import type { Namespace, Server } from 'socket.io';
import { getOrMake } from '../../helpers/collections';
import { isParent } from '../../helpers/parent-namespace';
import { AdapterFailures } from '../adapters/adapter-failures';
import { escapeNamesInPatterns, refusalReason } from '../adapters/names';
import { mendPostgres } from '../adapters/postgres/mend';
import { admitThroughGuards } from '../connection/admission';
import { ServedNamespace } from '../connection/served-namespace';
import { ServerState } from '../connection/server-state';
import type { Directory } from '../emitting/scope';
import { Controller, setupOf } from '../program/controller';
import { quote } from '../support/failures';
import type { Settings } from '../program/options';
import { singleNamePatterns, type Pattern, patternOf } from '../program/patterns';
import { hooksOf, type Part } from '../program/program';
import { reporterFor } from '../support/reporting';
import { withEachAdapter } from '../socket-io/adapters';
import { admissionOf } from '../socket-io/namespace';
import { requireMembers } from '../socket-io/required';
import {
  namespacesOf,
  onEachNewNamespace,
  removesEmptyNamespaces,
  screenNewNames,
} from '../socket-io/server';
import { type ControllerInfo, infoOf } from './controller-info';
import { commonOf, type Copy, isOutranked, labelInOthers } from './copies';

const registries = new WeakMap<Server, Registry>();

/** One server's controllers, and the concrete namespaces that they serve. */
export class Registry implements Directory, Copy {
  readonly state: ServerState;
  readonly #copies: Copy[];
  readonly #adapterFailures = new AdapterFailures();
  #fixed = new Map<string, Controller>();
  #dynamic: Controller[] = [];
  #hasWarned = false;
  #served = new WeakMap<Namespace, ServedNamespace>();

  static of(io: Server): Registry {
    return getOrMake(registries, io, () => new Registry(io));
  }

  private constructor(readonly io: Server) {
    requireMembers('Server', io);
    requireMembers('Namespace', io.sockets);
    const { guards, copies } = commonOf(io);
    this.state = new ServerState(guards);
    this.#copies = copies;
    copies.push(this);
    onEachNewNamespace(io, (namespace) => this.#adopt(namespace));
    screenNewNames(io, (name) => {
      const reason = refusalReason(io.sockets.adapter, name);
      return reason
        ? { code: 'INVALID_INPUT', message: `Invalid namespace: ${reason}` }
        : undefined;
    });
    withEachAdapter(io.sockets, (adapter) => {
      escapeNamesInPatterns(adapter);
      mendPostgres(io.sockets.adapter, (error) =>
        this.#adapterFailures.report(error, '/', 'adapter'),
      );
    });
    // Its adapter leads to the Redis clients before any dynamic namespace has used them.
    this.#adapterFailures.contain(io.sockets);
  }

  addDriver({ guards, onError, limits, gatherWrites }: Settings): void {
    if (!gatherWrites) this.state.gatherWrites = false;
    if (onError.length) this.#adapterFailures.report = reporterFor(onError);
    if (!guards.length) return;
    this.state.guards.hooks.push(...hooksOf(guards, reporterFor(onError)));
    this.state.guards.timeout = Math.min(this.state.guards.timeout, limits.connectTimeout);
    for (const namespace of namespacesOf(this.io).values()) this.#adopt(namespace);
  }

  add(namespace: string | RegExp, part: Part): Controller {
    const label = String(namespace);
    const rival = labelInOthers(this, this.#copies, label);
    if (rival !== undefined) {
      throw new Error(
        `${setupOf(label)}: another copy of socket.io-driver has set up ${rival} on this server. ` +
          'Install one version only (see npm ls socket.io-driver), or call remove() on that handle.',
      );
    }
    let controller = this.#labelled(label);
    if (controller?.isRemoved) this.#checkClash(label, controller.pattern);
    if (controller) controller.add(part);
    else controller = this.#create(namespace, part);
    const namespaces = controller.pattern
      ? [...namespacesOf(this.io).values()]
      : [this.io.of(label)];
    for (const concrete of namespaces) this.#adopt(concrete);
    return controller;
  }

  controllerOf(name: string): Controller | undefined {
    const own = this.#match(name);
    if (!own || this.#copies.length === 1) return own;
    if (own.isRemoved) return labelInOthers(this, this.#copies, name) ? undefined : own;
    return own.pattern && isOutranked(this, this.#copies, name) ? undefined : own;
  }

  labelOf(name: string): string | undefined {
    const controller = this.#labelled(name) ?? this.#match(name);
    return controller?.isRemoved ? undefined : controller?.label;
  }

  infoOf(namespace: string | Namespace): ControllerInfo | undefined {
    const name = typeof namespace === 'string' ? namespace : namespace.name;
    const controller =
      typeof namespace !== 'string' && isParent(namespace)
        ? this.#dynamic.find((it) => it.parent === namespace)
        : this.controllerOf(name);
    return controller && !controller.isRemoved ? infoOf(controller, name) : undefined;
  }

  /** The controllers that are set up, fixed names first. */
  controllers(): Controller[] {
    return [...this.#fixed.values(), ...this.#dynamic].filter((it) => !it.isRemoved);
  }

  /** Like `controllerOf`, for a name that the application gave. */
  requireController(name: string): Controller {
    const controller = this.controllerOf(name);
    if (controller) return controller;
    const known = this.controllers().map((it) => it.label);
    throw new Error(`No controller serves ${quote(name)}. Known: ${known.join(', ')}`);
  }

  /** Creates a dynamic namespace that no client has opened here: it may have members elsewhere. */
  serve(name: string): ServedNamespace {
    const served = this.#served.get(this.io.of(name))!;
    served.noteServerUse();
    return served;
  }

  /** The concrete namespaces on this process that have a controller. */
  servedNamespaces(): ServedNamespace[] {
    return [...namespacesOf(this.io).values()]
      .map((namespace) => this.#served.get(namespace))
      .filter((served): served is ServedNamespace => served?.program !== undefined);
  }

  #labelled(label: string): Controller | undefined {
    return this.#fixed.get(label) ?? this.#dynamic.find((it) => it.label === label);
  }

  /**
   * A fixed name wins over a pattern, and an earlier pattern over a later one. A controller that was
   * removed keeps its names from the others, whose guards may be laxer, but not from its heirs.
   */
  #match(name: string): Controller | undefined {
    const first = this.#fixed.get(name) ?? this.#dynamic.find((it) => it.matches(name));
    return first?.heirs.find((it) => !it.isRemoved && it.matches(name)) ?? first;
  }

  /** Throws if the names that a new or removed controller is to serve are another's. */
  #checkClash(label: string, pattern: Pattern | undefined): void {
    const rival = pattern
      ? this.controllers().find((it) => String(it.pattern?.regexp) === String(pattern.regexp))
      : namespacesOf(this.io).has(label) && this.#match(label);
    if (!rival || rival.isRemoved) return;
    throw new Error(`${setupOf(label)}: clashes with ${rival.label}, set up earlier`);
  }

  #create(namespace: string | RegExp, part: Part): Controller {
    const label = String(namespace);
    let pattern;
    try {
      pattern = patternOf(namespace);
    } catch (cause) {
      throw new TypeError(`${setupOf(label)}: ${(cause as Error).message}`, { cause });
    }
    this.#checkClash(label, pattern);

    const controller = new Controller(label, pattern, part);
    for (const other of [...this.#fixed.values(), ...this.#dynamic]) {
      if (other.isRemoved) other.heirs.push(controller);
    }
    if (!pattern) {
      this.#fixed.set(label, controller);
      return controller;
    }
    if (
      !this.#hasWarned &&
      !singleNamePatterns.has(namespace as RegExp) &&
      !removesEmptyNamespaces(this.io)
    ) {
      this.#hasWarned = true;
      console.warn(
        '%s',
        `socket.io-driver: every name that a client tries under ${label} stays in memory. ` +
          'Create the server with { cleanupEmptyChildNamespaces: true }.',
      );
    }
    this.#dynamic.push(controller);
    // `io.of(name)` attaches to a RegExp parent only, and asks nothing of it but `test`.
    const test = (name: string): boolean => this.#mayOpen(controller, name);
    controller.parent = this.io.of(Object.assign(new RegExp(pattern.regexp), { test }));
    return controller;
  }

  #mayOpen(controller: Controller, name: string): boolean {
    // Under a lax parser a name may lack its slash, and would open a namespace that nobody enters.
    if (!name.startsWith('/') || this.controllerOf(name) !== controller) return false;
    // A client's request was refused before this, but the application may pass its text on.
    const reason = refusalReason(this.io.sockets.adapter, name);
    if (reason) throw new TypeError(`Cannot open ${quote(name)}: ${reason}`);
    return true;
  }

  #adopt(namespace: Namespace): void {
    const known = this.#served.get(namespace);
    // A namespace stays with its controller until that is removed.
    const controller = known?.program ? known.controller : this.controllerOf(namespace.name);
    const needsGuards = this.state.guards.hooks.length > 0 && !admissionOf(namespace);
    if (!controller && !needsGuards) return;
    const served = known ?? this.#open(namespace);
    admitThroughGuards(served);
    if (controller) served.assign(controller);
  }

  #open(namespace: Namespace): ServedNamespace {
    const served = new ServedNamespace(this, this.state, namespace);
    this.#served.set(namespace, served);
    if (namespace !== this.io.sockets) this.#adapterFailures.contain(namespace);
    return served;
  }
}
