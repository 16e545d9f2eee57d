import { Server } from 'socket.io';
import { getOrMake } from '../../helpers/collections';
import { verify } from '../../definition/expectations';
import { listOf } from '../../definition/shape';
import type { Provider } from '../instances/provider';
import { watchForClose } from '../instances/served-instance';
import type { Class, MiddlewareOptions } from '../metadata/records';
import { expand, type Kind } from '../setup/globs';
import { classOf, markListed, reporterOf, setUpAll } from '../setup/socket-server';
import { CompatibleCompiler } from './compiler';
import { CompatibleBuilder } from './definition-builder';
import { compileMiddleware } from './middleware';
import { type Names, namesFor } from './namespaces';
import {
  type AcceptedOptions,
  checkOptions,
  type TransformOptions,
  type TypedContainer,
} from './options';

/** A class that is being served, with what its class decorator was given. */
interface Loaded<Metadata> {
  target: Class;
  metadata: Metadata;
}

interface Group {
  declared: string | RegExp;
  /** Absent for the main namespace. */
  names: Names | undefined;
  providers: Provider[];
}

/** In the order of the list, since the first pattern that matches a name gets it. */
function groupsOf(providers: Provider[]): Group[] {
  const groups = new Map<string, Group>();
  for (const provider of providers) {
    const { namespace: declared = '/' } = provider.metadata;
    const names = declared === '/' ? undefined : namesFor(declared);
    const group = getOrMake(groups, String(names?.regexp), () => ({
      declared,
      names,
      providers: [],
    }));
    if (String(group.declared) === String(declared)) group.providers.push(provider);
    else {
      const { name } = provider.prototype.constructor;
      console.warn(
        '%s',
        `socket.io-driver: ${name} is not served: ${group.declared} takes its names.`,
      );
    }
  }
  return [...groups.values()];
}

/**
 * Serves a program that was written for socket-controllers 0.3, with that library's behaviour: a
 * returned value is no answer, and the container is asked for each event. New code is better served
 * by `useSocketServer`.
 *
 * @example
 * const { io } = new SocketControllers({ port: 3000, container: Container, controllers: [Chat] });
 */
export class SocketControllers {
  readonly io: Server;
  readonly container: TypedContainer;
  readonly controllers: Loaded<{ namespace?: string | RegExp }>[];
  readonly middlewares: Loaded<MiddlewareOptions>[];
  readonly transformOptions: TransformOptions;

  constructor(options: AcceptedOptions) {
    verify('new SocketControllers()', checkOptions, options, 'options');
    this.transformOptions = { transform: true, ...options.transformOption };
    const compiler = new CompatibleCompiler(options, this.transformOptions);
    const report = reporterOf(options);
    const load = (kind: Kind): object[] =>
      markListed(expand(listOf<object | string>(options[kind]), kind, { isLenient: true }));
    const [controllers, middlewares] = [load('controllers'), load('middlewares')];

    // All is compiled before anything is served, so that a mistake leaves the server as it was.
    const groups = groupsOf(controllers.map((it) => compiler.providerOf(it)));
    const builders = groups.map(
      ({ names, providers }) =>
        [names?.regexp ?? '/', new CompatibleBuilder(compiler, providers).build()] as const,
    );
    const middleware = compileMiddleware(compiler, middlewares, report);
    for (const [, { definition }] of builders) definition.guard = middleware.guard;

    this.io = options.io ?? new Server();
    middleware.installOn(this.io, (name) => groups.some(({ names }) => names?.regexp.test(name)));
    for (const [index, home] of setUpAll(this.io, options, builders).entries()) {
      const { names } = groups[index]!;
      if (names) compiler.served.set(home, names);
    }
    if (!options.io && options.port !== undefined && options.port !== null) {
      this.io.attach(Number(options.port));
      watchForClose(this.io);
    }

    this.container = compiler.container as TypedContainer;
    this.controllers = controllers.map((target) => ({
      target: classOf(target),
      metadata: { namespace: compiler.providerOf(target).metadata.namespace },
    }));
    this.middlewares = middlewares.map((target) => ({
      target: classOf(target),
      metadata: { ...compiler.providerOf(target).metadata.middleware },
    }));
  }
}
