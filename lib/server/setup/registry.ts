import type { Namespace, Server } from 'socket.io';
import { AdapterFailures } from '../adapters/adapter-failures';
import { admitThroughGuards } from '../connection/admission';
import { ServedNamespace } from '../connection/served-namespace';
import { ServerState } from '../connection/server-state';
import type { Directory } from '../emitting/scope';
import { Controller, setupOf } from '../program/controller';
import { quote } from '../support/failures';
import type { Settings } from '../program/options';
import { patternOf } from '../program/patterns';
import { hooksOf, type Part } from '../program/program';
import { reporterFor } from '../support/reporting';
import { namespacesOf, removesEmptyNamespaces } from '../socket-io/server';

const registries = new WeakMap<Server, Registry>();

/** One server's controllers, and the concrete namespaces that they serve. */
export class Registry implements Directory {
  readonly state = new ServerState();
  readonly #adapterFailures = new AdapterFailures();
  #fixed = new Map<string, Controller>();
  #dynamic: Controller[] = [];
  #served = new WeakMap<Namespace, ServedNamespace>();

  static of(io: Server): Registry {
    const registry = registries.get(io) ?? new Registry(io);
    registries.set(io, registry);
    return registry;
  }

  private constructor(readonly io: Server) {
    io.on('new_namespace', (namespace) => this.#adopt(namespace));
    // Its adapter leads to the Redis clients before any dynamic namespace has used them.
    this.#adapterFailures.contain(io.sockets);
  }

  addDriver({ guards, onError, limits, gatherWrites }: Settings): void {
    if (!gatherWrites) this.state.gatherWrites = false;
    if (onError.length) this.#adapterFailures.report = reporterFor(onError);
    if (!guards.length) return;
    this.state.guards.push(...hooksOf(guards, reporterFor(onError)));
    this.state.guardTimeout = Math.min(this.state.guardTimeout, limits.connectTimeout);
    for (const namespace of namespacesOf(this.io).values()) this.#adopt(namespace);
  }

  add(namespace: string | RegExp, part: Part): Controller {
    const label = String(namespace);
    let controller = this.#fixed.get(label) ?? this.#dynamic.find((it) => it.label === label);
    if (controller) controller.add(part);
    else controller = this.#create(namespace, part);
    const namespaces = controller.pattern
      ? [...namespacesOf(this.io).values()]
      : [this.io.of(label)];
    for (const concrete of namespaces) this.#adopt(concrete);
    return controller;
  }

  /** A fixed name wins over a pattern, and an earlier pattern over a later one. */
  controllerOf(name: string): Controller | undefined {
    return (
      this.#fixed.get(name) ??
      this.#dynamic.find((it) => it.label !== name && it.pattern?.paramsOf(name))
    );
  }

  /** Like `controllerOf`, for a name that the application gave. */
  requireController(name: string): Controller {
    const controller = this.controllerOf(name);
    if (controller) return controller;
    const known = [...this.#fixed.keys(), ...this.#dynamic.map((it) => it.label)];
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
      .filter((served): served is ServedNamespace => served?.controller !== undefined);
  }

  #create(namespace: string | RegExp, part: Part): Controller {
    const label = String(namespace);
    let pattern;
    try {
      pattern = patternOf(namespace);
    } catch (cause) {
      throw new TypeError(`${setupOf(label)}: ${(cause as Error).message}`, { cause });
    }
    const rival = pattern
      ? this.#dynamic.find((it) => String(it.pattern?.regexp) === String(pattern.regexp))
      : namespacesOf(this.io).has(label) && this.controllerOf(label);
    if (rival) throw new Error(`${setupOf(label)}: clashes with ${rival.label}, set up earlier`);

    const controller = new Controller(label, pattern, part);
    if (!pattern) {
      this.#fixed.set(label, controller);
      return controller;
    }
    if (!this.#dynamic.length && !removesEmptyNamespaces(this.io)) {
      console.warn(
        '%s',
        `socket.io-driver: every name that a client tries under ${label} stays in memory. ` +
          'Create the server with { cleanupEmptyChildNamespaces: true }.',
      );
    }
    this.#dynamic.push(controller);
    // `io.of(name)` attaches to a RegExp parent only, and asks nothing of it but `test`.
    // Under a lax parser a name may lack its slash, and would open a namespace that nobody enters.
    const test = (name: string): boolean =>
      name.startsWith('/') && this.controllerOf(name) === controller;
    controller.parent = this.io.of(Object.assign(new RegExp(pattern.regexp), { test }));
    return controller;
  }

  #adopt(namespace: Namespace): void {
    const controller = this.controllerOf(namespace.name);
    if (!controller && !this.state.guards.length) return;
    const served = this.#served.get(namespace) ?? this.#open(namespace);
    if (controller) served.assign(controller);
  }

  #open(namespace: Namespace): ServedNamespace {
    const served = new ServedNamespace(this, this.state, namespace);
    this.#served.set(namespace, served);
    admitThroughGuards(served);
    if (namespace !== this.io.sockets) this.#adapterFailures.contain(namespace);
    return served;
  }
}
