import type { Server, Socket } from 'socket.io';
import { listOf } from '../../definition/shape';
import { paramsOf, patternOf, whenReady, withSlash } from '../../server/front-end';
import { type Conversions, standardConversions } from '../conversion/results';
import { defaultContainer } from '../instances/container';
import { PerServerProvider, type Provider } from '../instances/provider';
import type { Invocation } from '../metadata/invocation';
import { labelOf, type MiddlewareClass } from '../metadata/records';
import type { ClassOptions } from './options';
import { compileParameters, type Reader, type Site, standardReader } from './parameters';

/** A middleware's `use`, with its parameters filled in. */
export type Step = (invocation: Invocation) => unknown;

export type NameTest = (name: string) => boolean;

/**
 * What the classes of one set-up share: the options, and each class's instances. socket-controllers
 * gives the decorators other meanings, and its subclass overrides the methods that hold them.
 */
export class Compiler {
  /** Whether what a method returns is the answer to its call. */
  readonly answersWithResults: boolean = true;
  /** The classes that run around calls, and are therefore no middleware for connections. */
  readonly stepClasses = new Set<object>();
  #providers = new Map<object, Provider>();

  constructor(
    readonly options: ClassOptions,
    readonly conversions: Conversions = standardConversions(options.useConstructorUtils !== false),
  ) {}

  providerOf(source: object): Provider {
    const provider = this.#providers.get(source) ?? this.makeProvider(source);
    this.#providers.set(source, provider);
    return provider;
  }

  /** Gives each class its instance for this server. Throws if one cannot have any. */
  instantiateFor(io: Server): void {
    for (const provider of this.#providers.values()) provider.on(io);
  }

  /** The provider of a class that must have a `use` method. */
  middlewareOf(source: object): Provider {
    const provider = this.providerOf(source);
    const { prototype } = provider;
    if ('use' in prototype && typeof prototype.use === 'function') return provider;
    throw new TypeError(`${prototype.constructor.name} is no middleware: it has no use() method`);
  }

  byPriority<Source extends object>(sources: readonly Source[]): Source[] {
    const rank = (it: Source): number => this.providerOf(it).metadata.middleware?.priority ?? 0;
    return sources.toSorted((a, b) => rank(a) - rank(b));
  }

  /** Whether a middleware class runs in the namespace of this name. */
  coverageOf({ metadata }: Provider): NameTest {
    const namespaces = metadata.middleware?.namespace;
    if (!namespaces) return () => true;
    const tests = listOf(namespaces).map((it) => this.nameTestFor(it));
    return (name) => tests.some((test) => test(name));
  }

  stepOf(type: MiddlewareClass, role: 'call' | 'error'): Step {
    const provider = this.middlewareOf(type);
    const prototype = provider.prototype as InstanceType<MiddlewareClass>;
    const label = labelOf(prototype, 'use');
    const metadata = provider.metadata.members.get('use') ?? {};
    for (let position = 0; position < prototype.use.length; position++) {
      if (metadata.parameters?.list[position]) continue;
      throw new TypeError(
        `${label}: parameter ${position + 1} needs a decorator, such as ` +
          '@ConnectedSocket() or @MessageArgs(). There is no next(): return to go on, or throw.',
      );
    }
    if (role === 'error' && provider.metadata.middleware?.namespace) {
      throw new TypeError(`${label} handles errors, so put @UseOnError where it should apply`);
    }
    this.stepClasses.add(type);
    const offers = role === 'error' ? (['error'] as const) : [];
    const available = { offers: ['socket', 'user', ...offers] as const };
    const { read } = compileParameters(metadata, 'use', available, (it) => this.readerFor(it));
    const covers = this.coverageOf(provider);
    return (invocation) => {
      if (!covers(invocation.namespace.name)) return undefined;
      return whenReady(read(invocation), (args) => provider.call(invocation, 'use', args));
    };
  }

  readerFor(site: Site): Reader {
    return standardReader(site, this.options);
  }

  paramsOf(socket: Socket): Record<string, string> {
    return paramsOf(socket) as Record<string, string>;
  }

  protected makeProvider(source: object): Provider {
    return new PerServerProvider(source, this.options.container ?? defaultContainer());
  }

  protected nameTestFor(namespace: string | RegExp): NameTest {
    const full = typeof namespace === 'string' ? withSlash(namespace) : namespace;
    // Not `paramsOf`: a name whose values cannot be decoded must not slip past a check.
    const regexp = patternOf(full)?.regexp;
    return regexp ? (name) => regexp.test(name) : (name) => name === full;
  }
}
