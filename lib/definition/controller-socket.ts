import type { Namespace, Socket } from 'socket.io';
import type { AnyParams } from './params';
import type { AnyFunction, Anything, Unchecked } from './shape';
import type { Schema, SchemaArguments, SchemaType } from '../helpers/standard-schema';
import type { IfStrict } from './strictness';
import type { Bound, Empty, Field, Flatten, Traits, TraitsOf } from './traits';

/**
 * Augment this to type `this.as('/name')`. Once it has an entry, only its names compile.
 *
 * @example
 * declare module 'socket.io-driver' {
 *   interface Controllers {
 *     '/notifications': typeof notifications;
 *     [name: `/rooms/${string}`]: typeof room;
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the application fills it
export interface Controllers {}

type KnownName = keyof Controllers & string;
type WithoutSlash<Name> = Name extends `/${infer Rest}` ? Rest : never;
type ControllerName = [KnownName] extends [never]
  ? IfStrict<'No name is listed in Controllers', string>
  : KnownName | WithoutSlash<KnownName>;

type Named<Name extends string> = Name extends KnownName
  ? Controllers[Name]
  : `/${Name}` extends KnownName
    ? Controllers[`/${Name}`]
    : { '~traits': Traits & { emitters: Unchecked } };

/**
 * The emitters of a definition or a handle, as they are called.
 *
 * @example
 * function greet(notify: EmittersOf<typeof notifications>): void {
 *   notify.announce('Hello');
 * }
 */
export type EmittersOf<D> = 0 extends 1 & TraitsOf<D>['emitters']
  ? Unchecked
  : Bound<TraitsOf<D>['emitters']>;

/** An event's arguments, whether it was declared with schemas, as a listener or as a tuple. */
export type EventArguments<Event> = Event extends
  Schema<unknown, unknown> | readonly Schema<unknown, unknown>[]
  ? SchemaArguments<Event, 'output'>
  : Event extends (...args: infer Args) => unknown
    ? Args
    : Event extends readonly unknown[]
      ? [...Event]
      : [payload: Event];

/** An ArkType schema is a function too. */
type IsSchema<T> = 0 extends 1 & T ? false : '~standard' extends keyof T ? true : false;

/** The `as` makes the compiler resolve each event, and never take a schema for a listener. */
type Listeners<Events> = {
  [K in keyof Events as K]: IsSchema<Events[K]> extends true
    ? (payload: SchemaType<Events[K], 'output'>) => void
    : Events[K] extends AnyFunction
      ? Events[K]
      : (...args: EventArguments<Events[K]>) => void;
};

export type AnyEvents = Flatten<Record<string, (...args: Unchecked[]) => void>>;

/** Where nothing is declared, anything goes, as in Socket.IO. */
type OrElse<T, Fallback> = [keyof T] extends [never] ? Fallback : T;

/** Data in which, unless the checks are strict, keys that nothing provides may be used too. */
export type OpenData<Data> = IfStrict<
  Flatten<Data>,
  [keyof Data] extends [never] ? Unchecked : Flatten<Data & Anything>
>;

type DataIn<T extends Traits> = OrElse<
  WithRequired<T, 'data', T['data']>,
  unknown extends T['data'] ? Unchecked : IfStrict<Empty, Unchecked>
>;

/** The data of the sockets that a controller's namespace lists. */
export type ListedData<T extends Traits> = OpenData<DataIn<T>>;

type EmittedBy<T extends Traits> = OrElse<Listeners<T['events']>, AnyEvents>;

/** What a controller has of one kind, and what it requires of that kind. */
type WithRequired<
  T extends Traits,
  Kind extends string,
  Own,
  Needed = Field<T['requires'], Kind>,
> = [keyof Needed] extends [never]
  ? Own
  : Own & (string extends keyof Own ? Needed : Omit<Needed, keyof Own>);

/** What the library adds to a socket. In your own code, write `ControllerSocket`. */
export interface Members<T extends Traits, Params> {
  /** This controller's methods, bound to this socket. Calling one is a plain function call. */
  readonly methods: WithRequired<T, 'methods', Bound<T['methods']>>;
  /** This controller's emitters, bound to this socket. */
  readonly emitters: WithRequired<T, 'emitters', Bound<T['emitters']>>;
  /** Another controller's emitters, bound to the same client's socket there. */
  as<Name extends ControllerName>(name: Name): EmittersOf<Named<Name>>;
  /** The same, for the controller of a handle. */
  as<H extends { readonly namespace: unknown; readonly '~traits'?: Traits }>(
    handle: H,
  ): EmittersOf<H>;
  /** The same for all of one client's sockets, and safe to show to others. */
  readonly connectionId: string;
  /** The values in a dynamic namespace's name. */
  readonly params: WithRequired<T, 'params', Params>;
  /** Socket.IO's namespace. Its sockets have this controller's `data`. */
  readonly nsp: Namespace<AnyEvents, EmittedBy<T>, AnyEvents, ListedData<T>>;
  /** One object for each concrete namespace, on each process. */
  readonly shared: WithRequired<T, 'shared', T['shared']>;
  readonly contextName: ContextName<T> | undefined;
  /** Runs the old context's `suspend`, then the new one's `resume`. `undefined` is no context. */
  switchContext(name: ContextName<T> | undefined): Promise<void>;
  /** Tells the subscribers that the handle's `register` added, on this process. */
  publish(address: string, data?: unknown): void;
}

export type ContextName<T extends Traits> = [keyof T['contexts']] extends [never]
  ? string
  : keyof T['contexts'] & string;

/** A socket with a controller's types. In your own code, write `ControllerSocket`. */
export type TypedSocket<T extends Traits, Params> = Members<T, Params> &
  Socket<AnyEvents, EmittedBy<T>, AnyEvents, DataIn<T>>;

/** The types of a controller about which nothing is known, such as one from `fromClass`. */
export interface LooseTraits extends Traits {
  methods: Record<string, AnyFunction>;
  emitters: Record<string, AnyFunction>;
  shared: Unchecked;
  requires: Empty;
}

/**
 * `this` in a method, and the socket that a hook gets, for code outside the definition.
 *
 * @example
 * function audit(socket: ControllerSocket<typeof settings>): void {
 *   socket.emitters.changed('theme');
 * }
 */
export type ControllerSocket<D = { '~traits': LooseTraits }> = TypedSocket<TraitsOf<D>, AnyParams>;
