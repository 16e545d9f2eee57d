import type { Namespace } from 'socket.io';
import { aString, oneOrMany, verify } from '../../definition/expectations';
import { listOf, type OneOrMany } from '../../definition/shape';
import { isThenable } from '../../helpers/thenable';
import { EMPTY_ROOM, membersOf } from '../emitting/audience';
import { checkContextName } from '../connection/contexts';
import type { Controller } from '../program/controller';
import { quote } from '../support/failures';
import { handleTargets, standInEmitters } from '../emitting/members';
import { withSlash } from '../program/patterns';
import type { Part } from '../program/program';
import type { Registry } from './registry';
import { remove } from './removal';
import type { Bound } from '../emitting/scope';
import { SocketLife } from '../connection/socket-life';
import type { ServedNamespace } from '../connection/served-namespace';
import type { Reach } from '../emitting/stand-in';
import { watch } from '../support/watched-promise';

type Audiences = Pick<Reach, 'target' | 'others'>;

const EVERYONE: Audiences = { target: (everyone) => everyone, others: () => EMPTY_ROOM };

/** A controller, for code that has no calling socket. Its public type is `Handle`. */
export class ControllerHandle {
  #registry: Registry;
  #controller: Controller;
  #part: Part;
  /** Absent in the handle of a pattern, which stands for all its concrete namespaces. */
  #name: string | undefined;
  #removal: Promise<void> | undefined;

  constructor(registry: Registry, controller: Controller, part: Part, name?: string) {
    this.#registry = registry;
    this.#controller = controller;
    this.#part = part;
    this.#name = name ?? (controller.pattern ? undefined : controller.label);
    handleTargets.set(this, { directory: registry, name: this.#name, label: controller.label });
  }

  get namespace(): Namespace {
    const name = this.#name;
    return name === undefined ? this.#controller.parent! : this.#registry.serve(name).namespace;
  }

  get all(): Bound {
    return this.#emitters(EVERYONE);
  }

  to(rooms: OneOrMany<string>): Bound {
    verify('to()', oneOrMany(aString), rooms, 'rooms');
    const list = [...listOf(rooms)];
    return this.#emitters({
      target: (everyone) => membersOf(everyone, list),
      others: (everyone) => everyone.except(list),
    });
  }

  of(name: string): ControllerHandle {
    verify('of()', aString, name, 'name');
    const concrete = withSlash(name);
    if (this.#registry.controllerOf(concrete) !== this.#controller) {
      throw new Error(`of(): ${this.#controller.label} does not serve ${quote(concrete)}`);
    }
    if (!this.#controller.pattern) return this;
    return new ControllerHandle(this.#registry, this.#controller, this.#part, concrete);
  }

  async switchContext(context: string | undefined): Promise<void> {
    const controller = this.#controller;
    checkContextName(controller.program, context);
    controller.startIn(context, this.#name);
    const sessions = this.#servedNamespaces()
      .flatMap(({ namespace }) => [...namespace.sockets.values()])
      .map(SocketLife.of)
      // One whose `connected` is pending enters the context when that is done.
      .flatMap((life) => (life?.state === 'connected' && life.session) || []);
    await Promise.all(
      sessions.map((session) =>
        session.switchContext(context).catch((error) => session.report(error, 'switchContext')),
      ),
    );
  }

  publish(address: string, data?: unknown): void {
    const { subscribers, program, label } = this.#controller;
    subscribers.publish(this.#name, address, data, (error) =>
      program.report(error, this.#name ?? label, address),
    );
  }

  delegate(address: string, data?: unknown): unknown {
    verify('delegate()', aString, address, 'address');
    return this.#controller.program.emitters.has(address) ? this.all[address]!(data) : undefined;
  }

  register(...args: unknown[]): void {
    this.#controller.subscribers.register(this.#name, args, this.#part);
  }

  unregister(...args: unknown[]): void {
    this.#controller.subscribers.unregister(this.#name, args);
  }

  async remove(): Promise<void> {
    const [controller, part] = [this.#controller, this.#part];
    if (controller.pattern && this.#name !== undefined) {
      throw new Error(`remove() takes back all of ${controller.label}: call it on that handle`);
    }
    await (this.#removal ??= remove(this.#registry, controller, part));
  }

  #servedNamespaces(): ServedNamespace[] {
    return this.#registry
      .servedNamespaces()
      .filter((served) => served.controller === this.#controller)
      .filter((served) => this.#name === undefined || served.namespace.name === this.#name);
  }

  #emitters(audiences: Audiences): Bound {
    if (this.#name !== undefined) return standInEmitters(this.#registry, this.#name, audiences);
    // An emitter runs once for each concrete namespace, with that one's `params` and `shared`.
    const { program, label } = this.#controller;
    const inEach = (name: string, args: unknown[]): unknown => {
      const results = this.#servedNamespaces().map(({ namespace }): unknown =>
        standInEmitters(this.#registry, namespace.name, audiences)[name]!(...args),
      );
      if (!results.some(isThenable)) return undefined;
      const done = Promise.all(results).then(() => undefined);
      return watch(done, (error) => program.emitters.get(name)!.report(error, label, name));
    };
    const names = [...program.emitters.keys()];
    return Object.fromEntries(names.map((name) => [name, (...args) => inEach(name, args)]));
  }
}
