import { isPromise } from 'node:util/types';
import type { Namespace, Server, Socket } from 'socket.io';
import { getOrMake } from '../../helpers/collections';
import type { AnyFunction } from '../../definition/shape';

import type { Hook } from '../support/hooks';
import type { Program } from '../program/program';
import type { Controller } from '../program/controller';
import type { Params } from '../program/patterns';
import { watch } from '../support/watched-promise';

export type Bound = Record<string, AnyFunction>;

/** Where an emitter finds the other controllers of its server. */
export interface Directory {
  readonly io: Server;
  /** Throws if no controller serves the name. */
  requireController(name: string): Controller;
  /** Opens the namespace if it is a dynamic one that is not open on this process. */
  serve(name: string): NamespaceScope;
}

/** What all sockets of one namespace share. */
export interface NamespaceScope {
  readonly directory: Directory;
  readonly namespace: Namespace;
  readonly controller: Controller | undefined;
  readonly params: Params;
  readonly shared: object | undefined;
}

/** What stands behind one `this`: a socket's session, or a stand-in where there is no socket. */
export interface Scope {
  readonly receiver: object;
  /** The socket of the client on whose behalf it runs. */
  readonly socket: Socket | undefined;
  readonly namespace: string;
  /** Absent in `emittersOf`, which has no server. */
  readonly served: NamespaceScope | undefined;
  readonly functions: Pick<Program, 'methods' | 'emitters'>;
  methods: Bound | undefined;
  emitters: Bound | undefined;
  switchContext?(name: string | undefined): Promise<void>;
  readonly contextName?: string | undefined;
  /** What its last hooks see after `handle.remove()`, whatever has been set up since. */
  readonly removed?: { shared: object | undefined } | undefined;
}

export const SCOPE = Symbol('socket.io-driver');

export interface Scoped {
  [SCOPE]: Scope;
}

/** A proxy's target: it keeps each function once it is bound, so that its identity holds. */
class Bindings {
  #scope: Scope;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  static scopeOf(bindings: Bindings): Scope {
    return bindings.#scope;
  }
}

type Invoker = (this: Scope, ...args: unknown[]) => unknown;

/** One for each function, so that a socket keeps a bare bound function and no closure. */
const invokers = new WeakMap<Hook, Invoker>();

function invokerOf(name: string, { run, report }: Hook): Invoker {
  return function (...args) {
    const result: unknown = run.apply(this.receiver, args);
    // Another kind of thenable, such as a query builder, runs only when its caller awaits it.
    if (!isPromise(result)) return result;
    return watch(result, (error) => report(error, this.namespace, name, this.socket));
  };
}

function bind(scope: Scope, name: string, hook: Hook): AnyFunction {
  const invoker = getOrMake(invokers, hook, () => invokerOf(name, hook));
  return invoker.bind(scope);
}

/** Binds a function when it is first read, so a socket pays nothing for those it never uses. */
function lazyBinding(kind: 'methods' | 'emitters'): ProxyHandler<Bindings> {
  const tableOf = (target: Bindings): Map<string | symbol, Hook> =>
    Bindings.scopeOf(target).functions[kind];
  const fill = (target: Bindings, name: string | symbol): Bindings => {
    const hook = Object.hasOwn(target, name) ? undefined : tableOf(target).get(name);
    if (hook) {
      const value = bind(Bindings.scopeOf(target), name as string, hook);
      const property = { value, writable: true, enumerable: true, configurable: true };
      Object.defineProperty(target, name, property);
    }
    return target;
  };
  return {
    // Nothing is inherited, so `this.methods[nameFromClient]` cannot reach `constructor`.
    get: (target, name) =>
      Object.hasOwn(fill(target, name), name) ? (Reflect.get(target, name) as unknown) : undefined,
    has: (target, name) => Object.hasOwn(target, name) || tableOf(target).has(name),
    ownKeys: (target) => [...new Set([...tableOf(target).keys(), ...Reflect.ownKeys(target)])],
    getOwnPropertyDescriptor: (target, name) =>
      Reflect.getOwnPropertyDescriptor(fill(target, name), name),
    getPrototypeOf: () => null,
  };
}

const METHODS = lazyBinding('methods');
const EMITTERS = lazyBinding('emitters');

export function methodsIn(scope: Scope): Bound {
  return (scope.methods ??= new Proxy(new Bindings(scope), METHODS) as unknown as Bound);
}

export function emittersIn(scope: Scope): Bound {
  return (scope.emitters ??= new Proxy(new Bindings(scope), EMITTERS) as unknown as Bound);
}
