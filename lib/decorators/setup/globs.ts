/* eslint-disable @typescript-eslint/no-require-imports -- a server is set up synchronously */
import { sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { aString, oneOrMany, verify } from '../../definition/expectations';
import { listOf, type OneOrMany } from '../../definition/shape';
import { type Class, marked } from '../metadata/records';

export type Kind = keyof typeof marked;

interface Globber {
  globSync(pattern: string, options: { absolute: boolean; ignore: string[] }): string[];
}

const DECORATOR_OF = { controllers: '@SocketController', middlewares: '@Middleware' };
const NEEDS_IMPORT = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE', 'ERR_REQUIRE_CYCLE_MODULE'];

function isModule(file: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(file) && !/\.d\.[cm]?ts$/.test(file);
}

/**
 * With `isLenient`, as in socket-controllers, a pattern may yield nothing, and a subclass needs no
 * decorator of its own.
 */
interface Search {
  isLenient?: boolean;
}

function foundNothing(problem: string, { isLenient }: Search): [] {
  if (!isLenient) throw new Error(problem);
  console.warn('%s', `socket.io-driver: ${problem}`);
  return [];
}

function isMarked(type: unknown, kind: Kind, search: Search): boolean {
  if (marked[kind].has(type as Class)) return true;
  return (
    !!search.isLenient &&
    typeof type === 'function' &&
    isMarked(Object.getPrototypeOf(type), kind, search)
  );
}

/** The files that one of the patterns matches, less those that a `!pattern` among them does. */
function filesOf(pattern: string, all: readonly string[], search: Search = {}): string[] {
  if (pattern.startsWith('!')) return [];
  const portable = (glob: string): string => glob.replaceAll(sep, '/');
  const ignore = all.filter((it) => it.startsWith('!')).map((it) => portable(it.slice(1)));
  const { globSync } = require('tinyglobby') as Globber;
  const files = globSync(portable(pattern), { absolute: true, ignore }).filter(isModule).sort();
  if (files.length) return files;
  return foundNothing(`${JSON.stringify(pattern)} matches no module (in ${process.cwd()})`, search);
}

/** A CommonJS module's classes may be its exports, its `default`, or inside that. */
function classesIn(exported: unknown, depth = 2): unknown[] {
  if (typeof exported !== 'object' || exported === null || !depth) return [exported];
  return Object.values(exported).flatMap((value) => classesIn(value, depth - 1));
}

function pick(pattern: string, modules: unknown[], kinds: Kind[], search: Search = {}): Class[] {
  const exported = modules.flatMap((it) => classesIn(it)) as Class[];
  const found = exported.filter((type) => kinds.some((kind) => isMarked(type, kind, search)));
  if (found.length || !modules.length) return found;
  const decorators = kinds.map((kind) => DECORATOR_OF[kind]).join(' or ');
  return foundNothing(
    `No module that ${JSON.stringify(pattern)} matches exports a ${decorators} class`,
    search,
  );
}

function requireModule(file: string): unknown {
  try {
    return require(file);
  } catch (cause) {
    if (!NEEDS_IMPORT.includes((cause as { code: string } | null)?.code ?? '')) throw cause;
    throw new Error(
      `${file} is an ES module that cannot be loaded synchronously here. ` +
        'Pass `await importClasses(pattern)` in place of the pattern.',
      { cause },
    );
  }
}

/** The list, with each pattern replaced by the classes that its modules export. */
export function expand(
  list: readonly (object | string)[],
  kind: Kind,
  search: Search = {},
): object[] {
  const patterns = list.filter((item) => typeof item === 'string');
  const expanded = list.flatMap((item) =>
    typeof item === 'string'
      ? pick(item, filesOf(item, patterns, search).map(requireModule), [kind], search)
      : item,
  );
  return [...new Set(expanded)];
}

/**
 * Loads the controllers and middleware that a glob's modules export, with `import()`. It is for ES
 * modules that `require` cannot load: with top-level await, or before Node.js 20.19.
 *
 * @example
 * useSocketServer(io, { controllers: await importClasses('./controllers/*.mjs') });
 */
export async function importClasses(patterns: OneOrMany<string>): Promise<Class[]> {
  verify('importClasses()', oneOrMany(aString), patterns, 'patterns');
  const found: Class[] = [];
  for (const pattern of listOf(patterns)) {
    const modules: unknown[] = [];
    for (const file of filesOf(pattern, listOf(patterns))) {
      modules.push(await import(pathToFileURL(file).href));
    }
    found.push(...pick(pattern, modules, ['controllers', 'middlewares']));
  }
  return [...new Set(found)];
}
