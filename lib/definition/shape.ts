import type { Socket } from 'socket.io';
import type { Schema } from '../helpers/standard-schema';

// A definition as the running code sees it. What is inferred from one is in inference/.

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` fits every function
export type Unchecked = any;

/** A method or an emitter whose type is not known. */
export type AnyFunction = (...args: Unchecked[]) => Unchecked;

/** Any function, with no signature for the compiler to lend. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type
export type Callable = Function;

/** An object in which any key may be read. */
export type Anything = Record<string, Unchecked>;

export type OneOrMany<T> = T | readonly T[];

/** A place in a stream. */
export type Cursor = string | number;

/** One call, as middleware sees it. */
export interface Call<S = Socket> {
  readonly socket: S;
  readonly event: string;
  /** The arguments, without the acknowledgement callback. Replace them before calling `next`. */
  args: unknown[];
  /** Aborts if the client disconnects or gives up while the call is running. */
  readonly signal: AbortSignal;
  /** Where a stream resumes: the cursor of the last item that the client got. The client sends it, so do not trust it. */
  readonly cursor?: Cursor | undefined;
  /** Present if the typed client asked for a stream. */
  readonly stream?: StreamRequest | undefined;
}

/** A client's request for a stream. */
export interface StreamRequest {
  /** Whether it subscribes to a live value. */
  readonly isLive: boolean;
  /** Whether the client asks again after a reconnect, or names a cursor. */
  readonly isRepeat: boolean;
  /** Gives the client the cursor to resume after until it has an item. Call it before the method returns. */
  startAfter(cursor: Cursor): void;
}

/**
 * Runs around a call. `next()` yields the result, and what the middleware returns is the result.
 *
 * @example
 * const timed: Middleware = async (call, next) => {
 *   const start = performance.now();
 *   try {
 *     return await next();
 *   } finally {
 *     console.log(call.event, performance.now() - start);
 *   }
 * };
 */
export type Middleware<S = Socket> = (call: Call<S>, next: () => Promise<unknown>) => unknown;

/** Where an error came from. */
export interface ErrorOrigin<S = Socket> {
  /** Absent where no client is involved: in `created`, and in an emitter called through a handle. */
  socket: S | undefined;
  /** The event that was being answered, or the name of the hook or emitter. */
  event: string;
}

/**
 * An `onError` hook.
 *
 * @example
 * const logError: ErrorHandler = (error, { event }) => console.error(event, error);
 */
export type ErrorHandler<S = Socket> = (error: unknown, origin: ErrorOrigin<S>) => unknown;

/** Also sends a method's result as an event. */
export interface EmitOptions<EventName = string> {
  event?: EventName;
  /** @defaultValue `'sender'` */
  to?: 'sender' | 'others' | 'all' | { room: OneOrMany<string> };
  /** The event that carries a failure to the sender. */
  failure?: EventName;
  /** Sends nothing for a result of `null` or `undefined`. */
  skipEmpty?: boolean;
}

export interface MethodShape {
  handler: AnyFunction;
  input?: OneOrMany<Schema>;
  output?: Schema;
  use?: OneOrMany<Middleware<Unchecked>>;
  once?: boolean;
  emit?: EmitOptions;
  cursor?: (item: Unchecked) => Cursor;
  /** Set by `live()`, which applies this `output` itself, once for each read. */
  live?: { output?: Schema };
  description?: string;
}

export type MethodsShape = Record<string, AnyFunction | MethodShape>;

export interface ContextShape {
  methods?: MethodsShape;
  resume?: OneOrMany<AnyFunction>;
  suspend?: OneOrMany<AnyFunction>;
}

export interface DefinitionShape {
  /** Never in a merged definition, which holds what these bring. */
  extends?: readonly DefinitionShape[];
  description?: string;
  methods?: MethodsShape;
  emitters?: Record<string, AnyFunction>;
  contexts?: Record<string, ContextShape>;
  created?: OneOrMany<AnyFunction>;
  connected?: OneOrMany<AnyFunction>;
  disconnected?: OneOrMany<AnyFunction>;
  onError?: OneOrMany<AnyFunction>;
  guard?: OneOrMany<AnyFunction>;
  use?: OneOrMany<Middleware<Unchecked>>;
  shared?: () => object;
  events?: object;
  requires?: { richValues?: true };
}

/** The keys that hold a function or a list of them, all of which run. */
export const HOOK_KEYS = [
  'created',
  'connected',
  'disconnected',
  'onError',
  'guard',
  'use',
] as const;

/** Methods of these names run on the socket's own events, and no client can call them. */
export const LIFECYCLE_NAMES = ['disconnect', 'disconnecting'] as const;

export type LifecycleName = (typeof LIFECYCLE_NAMES)[number];

/** Handlers that get the answering callback even in a method object, and from the typed client. */
export const alwaysTakesCallback = new WeakSet<AnyFunction>();

/** Handlers that emit their streams' items themselves, so a plain client may call them as with `emit`. */
export const emitsItsItems = new WeakSet<AnyFunction>();

/** Handlers that stand for an `async *` method without being one, as a class method's does. */
export const wrapsGenerator = new WeakSet<AnyFunction>();

export function isLifecycleName(name: string): name is LifecycleName {
  return (LIFECYCLE_NAMES as readonly string[]).includes(name);
}

export function listOf<T>(value: OneOrMany<T> | undefined | null): readonly T[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value as T];
}
