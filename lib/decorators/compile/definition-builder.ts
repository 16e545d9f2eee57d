import type { Namespace, Server, Socket } from 'socket.io';
import type {
  AnyFunction,
  DefinitionShape,
  MethodShape,
  MethodsShape,
} from '../../definition/shape';
import { homeOf, type Report, reportOf } from '../../server/front-end';
import { Action } from './action';
import type { Compiler } from './compiler';
import { checkUntriggered, emitterFor, bindEmitters } from './emitters';
import { joinDescriptions, methodFor } from './event-method';
import { performHook, performListener } from './failures';
import { Invocation } from '../metadata/invocation';
import { listenToServer, observeSockets } from './observers';
import { labelOf, type MemberMetadata, type TriggerKind } from '../metadata/records';
import type { Provider } from '../instances/provider';
import { registerUserProvider } from './users';

/** The events that the decorators name. Nothing is known of their payloads. */
function eventsOf(providers: Provider[]): Record<string, null> {
  const members = providers.flatMap(({ metadata }) => [...metadata.members.values()]);
  const rules = members.flatMap(({ emits = [], failures = [] }) => [...emits, ...failures]);
  return Object.fromEntries(rules.flatMap(({ event }) => (event ? [[event, null]] : [])));
}

/** The classes of one namespace, as one definition. */
export class DefinitionBuilder<C extends Compiler = Compiler> {
  /** There once `build` has run. */
  definition!: DefinitionShape;
  #actions: Action[] = [];
  #emitters: Record<string, AnyFunction> = {};
  #namespaces = new WeakSet<Namespace>();
  #servers = new WeakSet<Server>();

  constructor(
    protected readonly compiler: C,
    private readonly providers: Provider[],
  ) {}

  build(): this {
    for (const provider of this.providers) this.#add(provider);
    this.definition = {
      ...joinDescriptions(this.providers.map(({ metadata }) => metadata)),
      ...(this.compiler.options.richValues && { requires: { richValues: true } }),
      methods: this.#methods(),
      emitters: this.#emitters,
      events: eventsOf(this.providers),
      created: [
        this.#open,
        ...this.#of('created').map(
          (action) => (namespace: Namespace) =>
            performHook(action, new Invocation(namespace, undefined, 'created', [namespace])),
        ),
      ],
      connected: this.#of('connected').map((action) => this.connectedHook(action)),
      disconnected: this.disconnectedHooks(this.#of('disconnected')),
    };
    return this;
  }

  /** Does what needs a server. A pattern has no `created` until a client comes, so it can be early. */
  attach(home: Namespace, report: Report): void {
    if (this.#namespaces.has(home)) return;
    const { compiler } = this;
    compiler.instantiateFor(home.server);
    this.#namespaces.add(home);
    for (const provider of this.providers) bindEmitters(home, compiler, provider);
    registerUserProvider(home, compiler.options.currentUser);
    if (this.#servers.has(home.server)) return;
    this.#servers.add(home.server);
    for (const action of this.#of('server')) listenToServer(home, action, report);
  }

  #open = (namespace: Namespace): void => {
    const report = reportOf(namespace, this.#open);
    this.attach(homeOf(namespace), report);
    observeSockets(namespace, this.#actions, report);
  };

  /** For failures that happen on a socket, where the pipeline is not there to report them. */
  protected report: Report = (error, name, event, socket) =>
    reportOf(socket!.nsp, this.#open)(error, name, event, socket);

  protected checkUntriggered(label: string, member: MemberMetadata): void {
    checkUntriggered(label, member);
  }

  protected methodFor(event: string, actions: Action[]): MethodShape {
    return methodFor(event, actions, this.report);
  }

  protected connectedHook(action: Action): AnyFunction {
    return (socket: Socket) =>
      performHook(action, new Invocation(socket.nsp, socket, 'connected', []));
  }

  /** Each waits for the one before it. */
  protected disconnectedHooks(actions: Action[]): AnyFunction[] {
    return actions.map(
      (action) => (socket: Socket, reason: string) => this.#leave(action, socket, reason),
    );
  }

  /** A hook that starts all of `actions` at once. */
  protected allOnLeaving(actions: Action[]): (socket: Socket, reason: string) => unknown {
    return (socket, reason) => Promise.all(actions.map((it) => this.#leave(it, socket, reason)));
  }

  protected runOnLeaving(action: Action, invocation: Invocation): unknown {
    return performListener(action, invocation, this.report);
  }

  #leave(action: Action, socket: Socket, reason: string): unknown {
    return this.runOnLeaving(
      action,
      new Invocation(socket.nsp, socket, action.trigger.event, [reason]),
    );
  }

  #add(provider: Provider): void {
    const { compiler } = this;
    const { prototype, metadata } = provider;
    if (!metadata.members.size && !metadata.namespace) {
      throw new TypeError(`${prototype.constructor.name} is no controller: it has no decorators`);
    }
    for (const [key, member] of metadata.members) {
      for (const trigger of member.triggers ?? []) {
        this.#actions.push(new Action(compiler, provider, key, member, trigger));
      }
      if (member.triggers) continue;
      this.checkUntriggered(labelOf(prototype, key), member);
      if (!member.emits || typeof key !== 'string') continue;
      this.#emitters[key] = emitterFor(compiler, provider, key, member);
    }
  }

  #of(kind: TriggerKind): Action[] {
    return this.#actions.filter(({ trigger }) => trigger.kind === kind);
  }

  #methods(): MethodsShape {
    const methods: MethodsShape = {};
    const handlers = this.#of('message');
    for (const event of new Set(handlers.map(({ trigger }) => trigger.event))) {
      const actions = handlers.filter(({ trigger }) => trigger.event === event);
      methods[event] = this.methodFor(event, actions);
    }
    const leaving = this.#of('disconnecting');
    const leave = this.allOnLeaving(leaving);
    if (!leaving.length) return methods;
    return {
      ...methods,
      disconnecting(this: Socket, reason: string) {
        return leave(this, reason);
      },
    };
  }
}
