import { isRecord } from '../helpers/records';
import { BATCH_EVENT } from '../protocol/frames';
import {
  aBoolean,
  aFunction,
  anObject,
  aString,
  type Check,
  expecting,
  fields,
  oneOrMany,
  recordOf,
  reject,
  verify,
} from './expectations';
import { type DefinitionShape, HOOK_KEYS, isLifecycleName, listOf } from './shape';
import { isSchema } from '../helpers/standard-schema';

/** Socket.IO throws when asked to emit one of these. */
export const RESERVED_EVENTS: ReadonlySet<unknown> = new Set([
  'connect',
  'connect_error',
  'disconnect',
  'disconnecting',
  'newListener',
  'removeListener',
]);

const hooks = oneOrMany(aFunction);

const aSchema = expecting('a Standard Schema', isSchema);

export const anEventName = expecting(
  'an event name that Socket.IO does not reserve',
  (value) => typeof value === 'string' && !RESERVED_EVENTS.has(value),
);

export const anAudienceName = expecting(`'sender', 'others', 'all' or { room }`, (value) =>
  ['sender', 'others', 'all'].includes(value as string),
);

const anAudience: Check = (value, path) => {
  if (!isRecord(value)) return anAudienceName(value, path);
  fields({ room: oneOrMany(aString) })(value, path);
  oneOrMany(aString)(value.room, `${path}.room`);
};

const emitOptions: Check = (value, path) => {
  fields({ event: anEventName, to: anAudience, failure: anEventName, skipEmpty: aBoolean })(
    value,
    path,
  );
  const { event, failure } = value as Record<string, unknown>;
  if (!failure) anEventName(event, `${path}.event`);
};

const methodFields = fields({
  handler: aFunction,
  input: oneOrMany(aSchema),
  output: aSchema,
  use: hooks,
  once: aBoolean,
  emit: emitOptions,
  cursor: aFunction,
  live: fields({ output: aSchema }),
  description: aString,
});

const aMethod = expecting(
  'a function or { handler }',
  (value) => typeof value === 'function' || isRecord(value),
);

function method(value: unknown, path: string, name: string): void {
  if (name === BATCH_EVENT)
    reject(path, 'has the name that the typed client sends its calls under');
  aMethod(value, path);
  if (!isRecord(value)) return;
  methodFields(value, path);
  aFunction(value.handler, `${path}.handler`);
  // An import that came back undefined must not switch validation off.
  for (const key of ['input', 'output']) {
    if (key in value && !value[key]) aSchema(value[key], `${path}.${key}`);
  }
  if (value.live && value.output) reject(`${path}.output`, 'belongs in the options of live()');
  for (const key of ['emit', 'cursor']) {
    if (value.live && value[key]) reject(`${path}.${key}`, 'cannot be used with a live value');
  }
  const hasOptions = Object.keys(value).some((key) => key !== 'handler' && key !== 'description');
  if ((name.startsWith('_') || isLifecycleName(name)) && hasOptions) {
    reject(path, 'is never called by a client, so nothing but its handler would run');
  }
}

function contextMethod(value: unknown, path: string, name: string): void {
  if (name.startsWith('_')) reject(path, "is private, so it belongs in the controller's methods");
  if (isLifecycleName(name)) reject(path, 'is a lifecycle method: use "suspend", which runs then');
  method(value, path, name);
}

/** Any value may stand for a type. Only a list that has a schema in it must be all schemas. */
function event(value: unknown, path: string): void {
  if (Array.isArray(value) && value.some(isSchema)) oneOrMany(aSchema)(value, path);
}

const aList = expecting('an array of definitions', Array.isArray);

const ownFields = fields({
  methods: recordOf(method),
  emitters: recordOf(aFunction),
  ...Object.fromEntries(HOOK_KEYS.map((key) => [key, hooks])),
  contexts: recordOf(fields({ methods: recordOf(contextMethod), resume: hooks, suspend: hooks })),
  shared: aFunction,
  events: recordOf(event),
  requires: anObject,
  extends: aList,
  description: aString,
});

function definition(value: unknown, path: string, extendedBy: readonly unknown[] = []): void {
  if (extendedBy.includes(value)) reject(path, 'extends itself');
  // `richValues` is a function too.
  ownFields(typeof value === 'function' && 'requires' in value ? { ...value } : value, path);
  for (const [index, base] of listOf((value as DefinitionShape).extends).entries()) {
    definition(base, `${path && `${path}.`}extends[${index}]`, [...extendedBy, value]);
  }
}

/** Throws a `TypeError` that names `where` and the key at fault. */
export function checkDefinitions(where: string, definitions: unknown[]): DefinitionShape[] {
  definitions.forEach((value, index) => {
    verify(index ? `${where}, mixin ${index}` : where, definition, value);
  });
  return definitions as DefinitionShape[];
}
