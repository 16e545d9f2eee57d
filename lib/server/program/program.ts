import {
  alwaysTakesCallback,
  type AnyFunction,
  type DefinitionShape,
  type EmitOptions,
  isLifecycleName,
  type LifecycleName,
  listOf,
  type MethodShape,
  type Middleware,
  type OneOrMany,
} from '../../definition/shape';
import type { Schema } from '../../helpers/standard-schema';
import type { ReceiptStore } from '../receipt-store/store';
import type { Hook } from '../support/hooks';
import { type Limits, type Settings, strictest } from './options';
import { type Report, reporterFor } from '../support/reporting';

/** What one `setupController` call brought. */
export interface Part {
  definition: DefinitionShape;
  settings: Settings;
  report: Report;
}

export interface Method {
  name: string;
  handler: AnyFunction;
  /** The handler's `length`, which is slow to read from a function. */
  arity: number;
  /** Which callers' acknowledgement it gets as its last argument. */
  callback: 'none' | 'plain' | 'all';
  input: OneOrMany<Schema> | undefined;
  output: Schema | undefined;
  use: readonly Middleware[];
  once: boolean;
  emit: EmitOptions | undefined;
  cursor: MethodShape['cursor'];
  isLive: boolean;
  report: Report;
}

/** All that answers one event name. */
export interface Route {
  /** The driver's and the definition's middleware. */
  use: readonly Middleware[];
  own: Method | undefined;
  byContext: Map<string, Method> | undefined;
  report: Report;
}

export interface Context {
  resume: Hook[];
  suspend: Hook[];
}

/** A controller's definitions, compiled once and shared by all its sockets. */
export interface Program extends Record<LifecycleName | 'connected' | 'disconnected', Hook[]> {
  routes: Map<string, Route>;
  wildcard: Route | undefined;
  methods: Map<string, Hook>;
  emitters: Map<string, Hook>;
  contexts: Map<string, Context>;
  guards: Hook[];
  limits: Limits;
  receipts: ReceiptStore | undefined;
  hasRichValues: boolean;
  /** The set-ups that it was compiled from. */
  parts: readonly Part[];
  /** For errors that belong to no one definition. */
  report: Report;
}

export function partFrom(definition: DefinitionShape, settings: Settings): Part {
  const own = listOf(definition.onError);
  return { definition, settings, report: reporterFor(own.length ? own : settings.onError) };
}

export function hooksOf(hooks: OneOrMany<AnyFunction> | undefined, report: Report): Hook[] {
  return listOf(hooks).map((run) => ({ run, report }));
}

function compileMethod(name: string, source: AnyFunction | MethodShape, report: Report): Method {
  const isPlain = typeof source === 'function';
  const shape: MethodShape = isPlain ? { handler: source } : source;
  return {
    name,
    handler: shape.handler,
    arity: shape.handler.length,
    callback: alwaysTakesCallback.has(shape.handler) ? 'all' : isPlain ? 'plain' : 'none',
    input: shape.input,
    output: shape.output,
    use: listOf(shape.use),
    once: shape.once ?? false,
    emit: shape.emit ?? undefined,
    // A live value resumes with the whole value, so any cursor will do.
    cursor: shape.live ? () => 1 : (shape.cursor ?? undefined),
    isLive: !!shape.live,
    report,
  };
}

function addPart(program: Program, { definition, settings, report }: Part, where: string): void {
  const use = [...settings.use, ...listOf(definition.use)];
  const clash = (path: string): never => {
    throw new Error(`${where}: ${JSON.stringify(path)} was defined by an earlier set-up`);
  };
  const routeFor = (name: string): Route => {
    const route = program.routes.get(name) ?? { use, own: undefined, byContext: undefined, report };
    // A name that two set-ups share, one of them in a context, passes the middleware of both.
    if (route.use !== use) route.use = [...route.use, ...use.filter((m) => !route.use.includes(m))];
    program.routes.set(name, route);
    return route;
  };

  for (const [name, source] of Object.entries(definition.methods ?? {})) {
    const method = compileMethod(name, source, report);
    const hook = { run: method.handler, report };
    if (isLifecycleName(name)) program[name].push(hook);
    else if (program.methods.has(name)) clash(`methods.${name}`);
    else if (!name.startsWith('_')) routeFor(name).own = method;
    program.methods.set(name, hook);
  }
  for (const [name, run] of Object.entries(definition.emitters ?? {})) {
    program.emitters.set(name, { run, report });
  }
  for (const [contextName, shape] of Object.entries(definition.contexts ?? {})) {
    const context = program.contexts.get(contextName) ?? { resume: [], suspend: [] };
    context.resume.push(...hooksOf(shape.resume, report));
    context.suspend.push(...hooksOf(shape.suspend, report));
    program.contexts.set(contextName, context);
    for (const [name, source] of Object.entries(shape.methods ?? {})) {
      const byContext = (routeFor(name).byContext ??= new Map());
      if (byContext.has(contextName)) clash(`contexts.${contextName}.methods.${name}`);
      byContext.set(contextName, compileMethod(name, source, report));
    }
  }
  program.guards.push(...hooksOf(definition.guard, report));
  program.connected.push(...hooksOf(definition.connected, report));
  program.disconnected.push(...hooksOf(definition.disconnected, report));
}

function isRich({ definition }: Part): boolean {
  return !!definition.requires?.richValues;
}

/** A socket has one encoding, and each set-up's types promise its clients theirs. */
function checkRichValues(parts: readonly Part[], where: string): void {
  const isCallable = ({ definition: { methods = {}, contexts } }: Part): boolean =>
    !!contexts || Object.keys(methods).some((it) => !it.startsWith('_') && !isLifecycleName(it));
  if (parts.some(isRich) && !parts.filter(isCallable).every(isRich)) {
    throw new Error(
      `${where}: if one set-up of a namespace has richValues, all with methods need it`,
    );
  }
}

/** Throws, naming `where`, if two parts define one method. */
export function compile(parts: readonly [Part, ...Part[]], where: string): Program {
  checkRichValues(parts, where);
  const program: Program = {
    routes: new Map(),
    wildcard: undefined,
    methods: new Map(),
    emitters: new Map(),
    contexts: new Map(),
    guards: [],
    connected: [],
    disconnected: [],
    disconnect: [],
    disconnecting: [],
    parts,
    limits: strictest(parts.map((part) => part.settings.limits)),
    receipts: parts.find((part) => part.settings.receipts)?.settings.receipts,
    hasRichValues: parts.some(isRich),
    report: (parts.find((part) => part.definition.onError) ?? parts[0]).report,
  };
  for (const part of parts) addPart(program, part, where);
  program.wildcard = program.routes.get('*');
  return program;
}
