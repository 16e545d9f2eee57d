import type { EmitOptions, Unchecked } from '../definition/shape';
import type { Invocation } from './invocation';

// What the decorators note down. Nothing is bound to a server until a class is compiled.

export type Class<T = object> = new (...args: Unchecked[]) => T;
export type Key = string | symbol;

/** A middleware for calls or for errors. Its `use` takes parameter decorators, as a handler does. */
export type MiddlewareClass = Class<{ use(...args: Unchecked[]): unknown }>;

export type TriggerKind =
  | 'message'
  | 'anyMessage'
  | 'anyOutgoing'
  | 'packet'
  | 'server'
  | 'created'
  | 'connected'
  | 'disconnecting'
  | 'disconnected';

/** One reason for a method to run. */
export interface Trigger {
  kind: TriggerKind;
  event: string;
  once?: boolean;
  /** Whether the server's `validate` option applies. */
  validate?: boolean;
}

export type BodyType = Class<unknown> | readonly [Class<unknown>];

export interface Parameter {
  decorator: string;
  read(invocation: Invocation): unknown;
  /** What must be there for it to be read. */
  needs?: 'socket' | 'user' | 'ack' | 'error';
  body?: { index: number; type: BodyType | undefined };
}

export interface EmitRule {
  event: string | undefined;
  to: EmitOptions['to'];
}

export interface MiddlewareNotes {
  before?: MiddlewareClass[];
  after?: MiddlewareClass[];
  onError?: MiddlewareClass;
}

export interface MemberNotes extends MiddlewareNotes {
  triggers?: Trigger[];
  /** With the prototype that declared them, where the compiler left their types. */
  parameters?: { owner: object; list: (Parameter | undefined)[] };
  emits?: EmitRule[];
  failureEvents?: string[];
  skipEmpty?: boolean;
  /** For a property: the server, or a namespace. */
  injected?: 'server' | { namespace: string | undefined };
}

export interface ClassNotes extends MiddlewareNotes {
  namespace?: string | RegExp;
  /** The constructor's parameters that take the server. */
  serverAt?: number[];
  members: Map<Key, MemberNotes>;
}

const notesByPrototype = new WeakMap<object, ClassNotes>();

/** The classes that carry `@SocketController` or `@Middleware` themselves. */
export const marked = { controllers: new Set<Class>(), middlewares: new Set<Class>() };

export function ownNotes(prototype: object): ClassNotes {
  const notes = notesByPrototype.get(prototype) ?? { members: new Map() };
  notesByPrototype.set(prototype, notes);
  return notes;
}

export function ownMemberNotes(prototype: object, key: Key): MemberNotes {
  const { members } = ownNotes(prototype);
  const notes = members.get(key) ?? {};
  members.set(key, notes);
  return notes;
}

/** Middleware adds up, so that an override cannot drop a base class's check by accident. */
function inherit<Notes extends MiddlewareNotes>(base: Notes | undefined, own: Notes): Notes {
  const before = [...(base?.before ?? []), ...(own.before ?? [])];
  const after = [...(own.after ?? []), ...(base?.after ?? [])];
  return { ...base, ...own, before, after };
}

/** A class's notes, laid over those of its ancestors. */
export function notesOf(prototype: object | null): ClassNotes {
  if (!prototype) return { members: new Map() };
  const base = notesOf(Object.getPrototypeOf(prototype) as object | null);
  const own = notesByPrototype.get(prototype);
  if (!own) return base;
  const { members } = base;
  for (const [key, notes] of own.members) members.set(key, inherit(members.get(key), notes));
  return { ...inherit(base, own), members };
}

/** How an error names a member. */
export function labelOf(prototype: object, key: Key): string {
  return `${prototype.constructor.name}.${String(key)}`;
}
