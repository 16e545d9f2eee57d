import type { Cursor, OneOrMany, Unchecked } from '../../definition/shape';
import { getOrMake } from '../../helpers/collections';
import type { RateLimitOptions, Target } from '../../server/front-end';
import type { InterceptorInterface } from './context';
import type { Invocation } from './invocation';

// What the decorators note down. Nothing is bound to a server until a class is compiled.

export type Class<T = object> = new (...args: Unchecked[]) => T;
export type Key = string | symbol;

/** A middleware for calls or for errors. Its `use` takes parameter decorators, as a handler does. */
export type MiddlewareClass = Class<{ use(...args: Unchecked[]): unknown }>;

export type Interceptor = InterceptorInterface | Class<InterceptorInterface>;

/** How class-transformer treats one body or one emitted value. */
export interface ConversionOptions {
  /** Switches it on or off here, whatever the server's setting is. */
  transform?: boolean;
  /** class-transformer's options. */
  transformOptions?: object;
}

/** Where and when a middleware class runs. */
export interface MiddlewareOptions {
  /** A name, a pattern, a RegExp or a list of them. @defaultValue every namespace */
  namespace?: OneOrMany<string | RegExp>;
  /** A lower one runs earlier, and equal ones in the order of their list. @defaultValue 0 */
  priority?: number;
}

export type { Target };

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
  cursor?: (item: Unchecked) => Cursor;
  /** Whether the method returns what a live value's `handler` does. */
  live?: boolean;
  description?: string;
}

export type BodyType = Class<unknown> | readonly [Class<unknown>];

export interface Parameter {
  decorator: string;
  read(invocation: Invocation): unknown;
  /** What must be there for it to be read. */
  needs?: 'socket' | 'user' | 'ack' | 'error';
  /** Which value of the query or of the namespace's name it reads. */
  name?: string;
  body?: { index: number; type: BodyType | undefined } & ConversionOptions;
}

export interface EmitRule extends ConversionOptions {
  event: string | undefined;
  to: Target;
}

export interface FailureRule extends ConversionOptions {
  event: string;
  errorType: Class<unknown> | undefined;
}

export interface MiddlewareMetadata {
  before?: MiddlewareClass[];
  after?: MiddlewareClass[];
  onError?: MiddlewareClass;
  /** The outermost first. */
  interceptors?: Interceptor[];
  throttle?: RateLimitOptions;
}

export interface MemberMetadata extends MiddlewareMetadata {
  triggers?: Trigger[];
  /** With the prototype that declared them, where the compiler left their types. */
  parameters?: { owner: object; list: (Parameter | undefined)[] };
  emits?: EmitRule[];
  failures?: FailureRule[];
  skipEmpty?: boolean;
  /** For a property: the server, or a namespace. */
  injected?: 'server' | { namespace: string | undefined };
}

export interface ClassMetadata extends MiddlewareMetadata {
  namespace?: string | RegExp;
  description?: string;
  /** What `@Middleware` was given. */
  middleware?: MiddlewareOptions;
  /** The constructor's parameters that take the server. */
  serverAt?: number[];
  members: Map<Key, MemberMetadata>;
}

const metadataByPrototype = new WeakMap<object, ClassMetadata>();

/** The classes that carry `@SocketController` or `@Middleware` themselves. */
export const marked = { controllers: new Set<Class>(), middlewares: new Set<Class>() };

export function ownMetadata(prototype: object): ClassMetadata {
  return getOrMake(metadataByPrototype, prototype, () => ({ members: new Map() }));
}

export function ownMemberMetadata(prototype: object, key: Key): MemberMetadata {
  return getOrMake(ownMetadata(prototype).members, key, () => ({}));
}

/** Middleware adds up, so that an override cannot drop a base class's check by accident. */
function inherit<Metadata extends MiddlewareMetadata>(
  base: Metadata | undefined,
  own: Metadata,
): Metadata {
  const before = [...(base?.before ?? []), ...(own.before ?? [])];
  const after = [...(own.after ?? []), ...(base?.after ?? [])];
  const interceptors = [...(own.interceptors ?? []), ...(base?.interceptors ?? [])];
  return { ...base, ...own, before, after, interceptors };
}

/** A class's metadata, laid over those of its ancestors. */
export function metadataOf(prototype: object | null): ClassMetadata {
  if (!prototype) return { members: new Map() };
  const base = metadataOf(Object.getPrototypeOf(prototype) as object | null);
  const own = metadataByPrototype.get(prototype);
  if (!own) return base;
  const { members } = base;
  for (const [key, metadata] of own.members) members.set(key, inherit(members.get(key), metadata));
  return { ...inherit(base, own), members };
}

/** How an error names a member. */
export function labelOf(prototype: object, key: Key): string {
  return `${prototype.constructor.name}.${String(key)}`;
}
