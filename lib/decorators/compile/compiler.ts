import type { Server } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { whenReady } from '../../server/front-end';
import { defaultContainer } from '../instances/container';
import { compileExclusion, unchanged } from '../conversion/results';
import type { Invocation } from '../metadata/invocation';
import { labelOf, type MiddlewareClass } from '../metadata/records';
import type { ClassOptions } from './options';
import { compileParameters } from './parameters';
import { Provider } from '../instances/provider';

/** A middleware's `use`, with its parameters filled in. */
export type Step = (invocation: Invocation) => unknown;

/** What the classes of one set-up share: the options, and each middleware's instance. */
export class Compiler {
  readonly toPlain: (value: unknown) => unknown;
  #providers = new Map<object, Provider>();

  constructor(readonly options: ClassOptions) {
    this.toPlain = options.useConstructorUtils === false ? unchanged : compileExclusion();
  }

  providerOf(source: object): Provider {
    const provider =
      this.#providers.get(source) ??
      new Provider(source, this.options.container ?? defaultContainer());
    this.#providers.set(source, provider);
    return provider;
  }

  /** Gives each class its instance for this server. Throws if one cannot have any. */
  instantiateFor(io: Server): void {
    for (const provider of this.#providers.values()) provider.on(io);
  }

  /** The provider of a class that must have a `use` method. */
  middlewareOf(source: object): Provider & { prototype: { use: AnyFunction } } {
    const provider = this.providerOf(source);
    const { prototype } = provider;
    if ('use' in prototype && typeof prototype.use === 'function') return provider as never;
    throw new TypeError(`${prototype.constructor.name} is no middleware: it has no use() method`);
  }

  stepOf(type: MiddlewareClass, role: 'call' | 'error'): Step {
    const provider = this.middlewareOf(type);
    const { prototype } = provider;
    const metadata = provider.metadata.members.get('use') ?? {};
    for (let position = 0; position < prototype.use.length; position++) {
      if (metadata.parameters?.list[position]) continue;
      throw new TypeError(
        `${labelOf(prototype, 'use')}: parameter ${position + 1} needs a decorator, such as ` +
          '@ConnectedSocket() or @MessageArgs(). There is no next(): return to go on, or throw.',
      );
    }
    const offers = role === 'error' ? (['error'] as const) : [];
    const available = { offers: ['socket', 'user', ...offers] as const };
    const { read } = compileParameters(metadata, 'use', available, this.options);
    return (invocation) =>
      whenReady(read(invocation), (args) =>
        provider.on(invocation.namespace.server).call('use', args),
      );
  }
}
