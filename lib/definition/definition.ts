import type { Namespace } from 'socket.io';
import type { LooseTraits, TypedSocket } from './controller-socket';
import type { AnyParams } from './params';
import type {
  Callable,
  ContextShape,
  ErrorHandler,
  Middleware,
  OneOrMany,
  Unchecked,
} from './shape';
import type { Empty, Traits } from './traits';

/**
 * A finished definition, as `defineController` and `mixin` return it.
 *
 * @example
 * const features: Definition[] = [audited, paginated];
 */
export interface Definition<T extends Traits = Traits> {
  /** Carries the types. No such key exists at run time. */
  readonly '~traits'?: T;
  methods: T['methods'];
  emitters: T['emitters'];
}

/**
 * The type of a definition that has these `methods`, `emitters`, `events`, `data`, `shared`,
 * `contexts` or `requires`, and no others. Use it for the result of a function that makes a mixin.
 *
 * @example
 * declare function tenant(): DefinitionOf<{ data: { tenant: string } }>;
 */
export type DefinitionOf<Given extends Partial<Traits>> = Definition<{
  [K in keyof Traits]: K extends keyof Given ? Given[K] : Empty;
}>;

/** One or a list. The tuple keeps each item's own type. */
export type Several<F> = F | readonly [F, ...F[]] | readonly F[];

/** Any object. A list of schemas in it stays a tuple. */
export type EventTypes = object | Record<string, readonly []>;

export type LooseSocket = TypedSocket<LooseTraits, AnyParams>;

/** Any value. The record lets the compiler find `this` from inside a method object. */
type AnyMethods = NonNullable<unknown> | null | undefined | Record<string, object>;

/** A mixin. One that is written in place has an unchecked `this`; `defineController` checks it. */
export interface Mixin {
  readonly '~traits'?: Traits;
  extends?: readonly [] | readonly Mixin[];
  description?: string;
  methods?: AnyMethods;
  emitters?: unknown;
  contexts?: Record<string, ContextShape>;
  events?: EventTypes;
  requires?: object;
  shared?: () => object;
  guard?: Several<(socket: LooseSocket) => unknown> | Callable;
  use?: OneOrMany<Middleware<Unchecked>>;
  created?: OneOrMany<(namespace: Namespace) => unknown>;
  connected?: OneOrMany<(socket: Unchecked) => unknown>;
  disconnected?: OneOrMany<(socket: Unchecked, reason: string) => unknown>;
  onError?: OneOrMany<ErrorHandler<Unchecked>>;
}
