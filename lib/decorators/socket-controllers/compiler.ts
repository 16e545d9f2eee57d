import type { Socket } from 'socket.io';
import { isRecord } from '../../helpers/records';
import { homeOf, withSlash } from '../../server/front-end';
import { Compiler, type NameTest } from '../compile/compiler';
import type { Reader, Site } from '../compile/parameters';
import { declaredType, isBuiltIn } from '../conversion/bodies';
import { loadTransformer, requireTransformer } from '../conversion/peers';
import { type Conversions, type Convert, isError, messageOf } from '../conversion/results';
import { defaultContainer } from '../instances/container';
import { PerEventProvider } from '../instances/per-event-provider';
import type { Provider } from '../instances/provider';
import type { Container } from '../metadata/invocation';
import type { Class, ConversionOptions } from '../metadata/records';
import { type Names, namesFor } from './namespaces';
import type { AcceptedOptions, TransformOptions } from './options';

const NO_CONVERSION = 'set transformOption: { transform: false }';

/** Only objects are converted, and no arrays. */
function conversionsFor(server: TransformOptions): Conversions {
  const ofResult = (own: ConversionOptions): Convert => {
    const options = own.transformOptions ?? server.resultTransformOptions;
    const load = options
      ? () => requireTransformer('transformOptions', NO_CONVERSION)
      : loadTransformer;
    const transformer = (own.transform ?? server.transform) ? load() : undefined;
    return (value) => {
      if (isError(value)) return messageOf(value);
      if (transformer && isRecord(value)) return transformer.instanceToPlain(value, options);
      // An event always has its one argument.
      return value ?? null;
    };
  };
  return { ofResult, ofFailure: ofResult, ofAnswer: () => () => undefined };
}

/** Makes each class once, with `new`. */
function singletons(): Container {
  const made = new Map<Class, object>();
  return { get: (type: Class) => made.get(type) ?? made.set(type, new type()).get(type) };
}

/** Gives the decorators the meanings that they have in socket-controllers. */
export class CompatibleCompiler extends Compiler {
  override readonly answersWithResults = false;
  readonly container: Container;
  /** By the parent namespace that was set up for them. */
  readonly served = new WeakMap<object, Names>();

  constructor(
    override readonly options: AcceptedOptions,
    private readonly transformOptions: TransformOptions,
  ) {
    super(options, conversionsFor(transformOptions));
    this.container = options.container ?? defaultContainer() ?? singletons();
  }

  override readerFor(site: Site): Reader {
    const { decorator, name, body } = site.parameter;
    if (body) return this.#bodyReader(site);
    if (decorator === 'MessageAck' && !site.offers.includes('ack'))
      return { read: () => undefined };
    const standard = super.readerFor(site);
    if (decorator === 'MessageAck') return { read: ({ ack }) => ack ?? null };
    if (decorator === 'NspParams') return { read: (it) => this.paramsOf(it.socket!) };
    if (decorator === 'NspParam') return { read: (it) => this.paramsOf(it.socket!)[name!] };
    if (decorator === 'SocketQueryParam' && name === undefined) return { read: () => undefined };
    return standard;
  }

  override paramsOf({ nsp }: Socket): Record<string, string> {
    return this.served.get(homeOf(nsp))?.paramsOf(nsp.name) ?? {};
  }

  protected override makeProvider(source: object): Provider {
    return new PerEventProvider(source, this.container);
  }

  protected override nameTestFor(namespace: string | RegExp): NameTest {
    if (namespace === '/') return (name) => name === '/';
    const { regexp } = namesFor(typeof namespace === 'string' ? withSlash(namespace) : namespace);
    return (name) => regexp.test(name);
  }

  #bodyReader(site: Site): Reader {
    const { parameter, declared, key, position, where, incoming } = site;
    const { read } = parameter;
    const body = parameter.body!;
    const options = body.transformOptions ?? this.transformOptions.parameterTransformOptions;
    const converts = body.transform ?? this.transformOptions.transform;
    // Validation and a named type are this library's, and keep their meaning.
    if ((this.options.validate && incoming?.validate) || (converts && body.type)) {
      const withOptions = { ...parameter, body: { ...body, transformOptions: options } };
      return super.readerFor({ ...site, parameter: withOptions });
    }
    if (!converts) return { read };
    const type = declaredType(where, declared.owner, key, position, NO_CONVERSION);
    const transformer =
      isBuiltIn(type) && !options
        ? loadTransformer()
        : requireTransformer(`${where} is a ${type.name}, and making one`, NO_CONVERSION);
    if (!transformer) return { read };
    return {
      read(invocation) {
        const value = read(invocation);
        return isRecord(value) ? transformer.plainToInstance(type, value, options) : value;
      },
    };
  }
}
