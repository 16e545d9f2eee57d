import type { Server as HttpServer } from 'node:http';
import { type Namespace, Server, type ServerOptions } from 'socket.io';
import {
  anObject,
  type Check,
  expecting,
  fields,
  oneOrMany,
  verify,
} from '../../definition/expectations';
import { listOf, type OneOrMany, type Unchecked } from '../../definition/shape';
import {
  aServer,
  driver,
  type DriverOptions,
  patternOf,
  type Report,
  reporterFor,
  settingsFrom,
} from '../../server/front-end';
import { DefinitionBuilder } from '../compile/definition-builder';
import { Compiler } from '../compile/compiler';
import { guardFrom } from '../compile/guards';
import { anything } from '../emitting/emission';
import { isClassOrInstance } from './from-class';
import { expand, type Kind } from './globs';
import { type Class, marked } from '../metadata/records';
import { type ClassOptions, classOptionChecks } from '../compile/options';
import type { Provider } from '../instances/provider';
import { watchForClose } from '../instances/served-instance';

/**
 * What `useSocketServer` takes: the classes, how they are compiled, and the options of `driver`.
 *
 * @example
 * useSocketServer(io, { controllers: [Chat], validate: true, limits: { callsPerSecond: 50 } });
 */
export interface SocketControllerOptions extends ClassOptions, DriverOptions {
  /** Classes, instances or globs. @defaultValue each loaded one that no server has listed */
  controllers?: OneOrMany<object | string>;
  /** The same, for `@Middleware` classes. They run by `priority`, and then in this order. */
  middlewares?: OneOrMany<object | string>;
}

type AnyServer = Server<Unchecked, Unchecked, Unchecked, Unchecked>;

const sources = oneOrMany(
  expecting(
    'a class, an instance or a glob',
    (it) => typeof it === 'string' || isClassOrInstance(it),
  ),
);

const driverOptionChecks: Record<keyof DriverOptions, Check> = {
  guard: anything,
  use: anything,
  onError: anything,
  limits: anything,
  receipts: anything,
  gatherWrites: anything,
};

function driverOptionsOf(options: DriverOptions): DriverOptions {
  const keys = Object.keys(driverOptionChecks) as (keyof DriverOptions)[];
  return Object.fromEntries(keys.map((key) => [key, options[key]]));
}

export const optionChecks = {
  controllers: sources,
  middlewares: sources,
  ...classOptionChecks,
  // `driver` checks its own.
  ...driverOptionChecks,
};

const aPortOrServer = expecting(
  'a port number or an HTTP server',
  (value) => Number.isInteger(value) || typeof (value as HttpServer | null)?.listen === 'function',
);

/** The classes that some server has asked for by name, and that are therefore no default. */
const listed = new WeakSet<object>();

export function classOf(source: object): Class {
  return (typeof source === 'function' ? source : source.constructor) as Class;
}

export function markListed(sources: Iterable<object>): object[] {
  const all = [...sources];
  for (const source of all) listed.add(classOf(source));
  return all;
}

function sourcesOf(options: SocketControllerOptions, kind: Kind): object[] {
  const given = options[kind];
  if (!given) return [...marked[kind]].filter((type) => !listed.has(type));
  return markListed(expand(listOf<object | string>(given), kind));
}

/** Fixed names come first, as one cannot be set up once a pattern has opened it. */
function byNamespace(providers: Provider[]): [string | RegExp, Provider[]][] {
  const groups = new Map<string, [string | RegExp, Provider[]]>();
  for (const provider of providers) {
    const { namespace = '/' } = provider.metadata;
    const [, members = []] = groups.get(String(namespace)) ?? [];
    groups.set(String(namespace), [namespace, [...members, provider]]);
  }
  const rank = ([namespace]: [string | RegExp, unknown]): number => (patternOf(namespace) ? 1 : 0);
  return [...groups.values()].sort((a, b) => rank(a) - rank(b));
}

/** For errors that belong to no controller. Throws if the options of `driver` are wrong. */
export function reporterOf(options: DriverOptions): Report {
  return reporterFor(settingsFrom(driverOptionsOf(options)).onError);
}

/** Sets each definition up, and returns its namespace, or for a pattern the parent. */
export function setUpAll(
  io: AnyServer,
  options: DriverOptions,
  builders: (readonly [string | RegExp, DefinitionBuilder])[],
): Namespace[] {
  const setupController = driver(io, driverOptionsOf(options)) as unknown as (
    name: string | RegExp,
    definition: object,
  ) => { namespace: Namespace };
  return builders.map(([name, builder]) => {
    const { namespace } = setupController(name, builder.definition);
    builder.attach(namespace, reporterOf(options));
    return namespace;
  });
}

function serve(io: AnyServer, options: SocketControllerOptions): void {
  const report = reporterOf(options);
  const compiler = new Compiler(options);
  const providers = sourcesOf(options, 'controllers').map((it) => compiler.providerOf(it));
  // All is compiled before anything is served, so that a mistake leaves the server as it was.
  const builders = byNamespace(providers).map(
    ([namespace, members]) =>
      [namespace, new DefinitionBuilder(compiler, members).build()] as const,
  );
  markListed([...compiler.stepClasses, ...listOf(options.useBefore), ...listOf(options.useAfter)]);
  const middlewares = compiler.byPriority(sourcesOf(options, 'middlewares'));
  const guards = middlewares.map((it) => guardFrom(compiler, it, report));
  compiler.instantiateFor(io);
  setUpAll(io, { ...options, guard: [...guards, ...listOf(options.guard)] }, builders);
}

/**
 * Serves class controllers on a Socket.IO server, and returns the server.
 *
 * @example
 * useSocketServer(new Server(httpServer), { controllers: [Chat], middlewares: [Authenticate] });
 */
export function useSocketServer<IO extends AnyServer>(
  io: IO,
  options: SocketControllerOptions = {},
): IO {
  verify('useSocketServer()', aServer, io, 'io');
  verify('useSocketServer()', fields(optionChecks), options, 'options');
  serve(io, options);
  return io;
}

/**
 * Creates a Socket.IO server, serves class controllers on it, and listens on a port or joins an
 * HTTP server. `server` holds Socket.IO's own options.
 *
 * @example
 * const io = createSocketServer(3000, { controllers: [Chat], server: { path: '/live' } });
 */
export function createSocketServer(
  port: number | HttpServer,
  options: SocketControllerOptions & { server?: Partial<ServerOptions> } = {},
): Server {
  verify('createSocketServer()', aPortOrServer, port, 'port');
  verify('createSocketServer()', fields({ ...optionChecks, server: anObject }), options, 'options');
  const io = new Server({ cleanupEmptyChildNamespaces: true, ...options.server });
  serve(io, options);
  io.attach(port);
  watchForClose(io);
  return io;
}
