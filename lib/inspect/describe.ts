import type { Server } from 'socket.io';
import {
  type DefinitionShape,
  type EmitOptions,
  isLifecycleName,
  listOf,
  type MethodShape,
  type MethodsShape,
  wrapsGenerator,
} from '../definition/shape';
import { getOrMake } from '../helpers/collections';
import { isSchema, type Schema } from '../helpers/standard-schema';
import { controllersOf } from '../server/front-end';
import type {
  Arguments,
  EventDescription,
  JsonSchema,
  MethodDescription,
  NamespaceDescription,
} from './description';
import { jsonSchemaOf } from './json-schema';

interface PublicMethod extends MethodShape {
  name: string;
  context: string | undefined;
}

/** What a client learns of an error. */
export const FAILURE: JsonSchema = {
  type: 'object',
  properties: { code: { type: 'string' }, message: { type: 'string' }, details: {} },
  required: ['code', 'message'],
};

/** By code unit, so that neither the locale nor the order of set-up changes the result. */
function sorted<T>(items: T[], keyOf: (item: T) => string): T[] {
  return items.sort((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b)));
}

function publicMethodsOf({ methods, contexts }: DefinitionShape): PublicMethod[] {
  const from = (shapes: MethodsShape | undefined, context?: string): PublicMethod[] =>
    Object.entries(shapes ?? {})
      .filter(([name]) => !name.startsWith('_') && !isLifecycleName(name))
      .map(([name, it]) => ({
        ...(typeof it === 'function' ? { handler: it } : it),
        name,
        context,
      }));
  const inContexts = Object.entries(contexts ?? {}).flatMap(([name, it]) => from(it.methods, name));
  return [...from(methods), ...inContexts];
}

function argumentsOf(
  schemas: unknown,
  side: 'input' | 'output',
  isRich = false,
): Arguments | undefined {
  if (Array.isArray(schemas) && schemas.every(isSchema)) {
    return schemas.map((schema: Schema) => jsonSchemaOf(schema, side, isRich));
  }
  // A class's method may have an `input` of ours, which says nothing of what a client sends.
  if (!isSchema(schemas) || schemas['~standard'].vendor === 'socket.io-driver') return undefined;
  return jsonSchemaOf(schemas, side, isRich);
}

function emitsOf({ event, to }: EmitOptions): MethodDescription['emits'] {
  if (!event) return undefined;
  // The names of rooms are the server's own business.
  return { event, to: typeof to === 'string' ? to : to ? 'room' : 'sender' };
}

function describeMethod(method: PublicMethod, isRich: boolean): MethodDescription {
  const { name, context, description, handler, input, cursor, live, once, emit } = method;
  const output = method.output ?? live?.output;
  const isGenerator =
    wrapsGenerator.has(handler) ||
    Object.prototype.toString.call(handler) === '[object AsyncGeneratorFunction]';
  return {
    name,
    context,
    description: description || undefined,
    input: argumentsOf(input, 'input', isRich),
    output: output && jsonSchemaOf(output, 'output', isRich),
    stream: isGenerator || cursor ? { resumable: !!cursor } : undefined,
    live: live && true,
    once: once || undefined,
    emits: emitsOf(emit ?? {}),
  };
}

/** An event with two different payloads is described as having any. */
function agreed(payloads: Arguments[] = []): Arguments | undefined {
  return new Set(payloads.map((it) => JSON.stringify(it))).size === 1 ? payloads[0] : undefined;
}

/** What `events` declares, and what the methods' `emit` options send. */
function describeEvents(
  definitions: DefinitionShape[],
  methods: PublicMethod[],
): EventDescription[] {
  const sent = new Map<string, JsonSchema[]>();
  const note = (event: string | undefined, payload: JsonSchema): void => {
    if (event) getOrMake(sent, event, () => []).push(payload);
  };
  for (const { emit, output } of methods.filter((method) => method.emit)) {
    note(emit!.event, output ? jsonSchemaOf(output, 'output') : {});
    note(emit!.failure, FAILURE);
  }
  const declared = new Map<string, Arguments[]>();
  for (const [name, value] of definitions.flatMap((it) => Object.entries(it.events ?? {}))) {
    const payloads = getOrMake(declared, name, () => []);
    const payload = argumentsOf(value, 'output');
    if (payload) payloads.push(payload);
  }
  const events = [...new Set([...sent.keys(), ...declared.keys()])].map((name) => ({
    name,
    payload: agreed(declared.get(name)?.length ? declared.get(name) : sent.get(name)),
  }));
  return sorted(events, (event) => event.name);
}

/** Describes the controllers that are set up now. */
export function describeNamespaces(io: Server): NamespaceDescription[] {
  return sorted(controllersOf(io), (it) => it.label).map(({ label, regexp, definitions }) => {
    const methods = sorted(
      definitions.flatMap(publicMethodsOf),
      ({ name, context }) => `${name}\0${context ?? ''}`,
    );
    const isRich = definitions.some((it) => it.requires?.richValues);
    const texts = definitions.map((it) => listOf(it.description));
    const descriptions = new Set(sorted(texts, String).flat());
    return {
      label,
      kind: !regexp ? 'fixed' : label.startsWith(`/${regexp.source}/`) ? 'regexp' : 'pattern',
      description: [...descriptions].join('\n\n') || undefined,
      methods: methods.map((method) => describeMethod(method, isRich)),
      events: describeEvents(definitions, methods),
    };
  });
}

/** Where and how clients connect. `io.path()` misses a path that was given to `io.attach`. */
export function describeEndpoint(io: Server): { path: string; transports: string[] } {
  const { path, transports } = (io.engine?.opts ?? {}) as { path?: string; transports?: string[] };
  return { path: path ?? io.path(), transports: transports ?? ['polling', 'websocket'] };
}
