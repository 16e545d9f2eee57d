import type { EventArguments } from '../definition/controller-socket';
import type { AnyFunction, LifecycleName } from '../definition/shape';
import type { SchemaArguments, SchemaType } from '../definition/standard-schema';
import type { HandlerOf, Traits } from '../definition/traits';

type Binary = ArrayBuffer | ArrayBufferView | Blob;
type Dropped = AnyFunction | symbol | undefined;

/**
 * What arrives when a `T` is sent: a `Date` becomes a string, and functions are left out. Binary
 * data is an `ArrayBuffer` in a browser and a `Buffer` in Node.
 *
 * @example
 * type Row = Wire<{ at: Date; save(): void }>; // { at: string }
 */
export type Wire<T> = unknown extends T
  ? T
  : T extends string | number | boolean | null | void
    ? T
    : T extends Binary
      ? ArrayBuffer | Uint8Array
      : T extends Record<'toJSON', () => infer Json>
        ? Wire<Json>
        : T extends bigint
          ? never
          : T extends Dropped
            ? undefined
            : T extends readonly unknown[]
              ? { -readonly [K in keyof T]: WireItem<T[K]> }
              : T extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | RegExp
                ? Record<string, never>
                : { [K in keyof T as KeptKey<K, T[K]>]: Wire<T[K]> };

type KeptKey<K, Value> = K extends symbol
  ? never
  : 0 extends 1 & Value
    ? K
    : [Value] extends [Dropped]
      ? never
      : K;

type WireItem<T> = unknown extends T ? T : T extends Dropped ? null : Wire<T>;

/** What to send so that the other end gets a `T`. No value turns into a `Date`, so that is `never`. */
type Sendable<T> = unknown extends T
  ? T
  : T extends string | number | boolean | null | undefined
    ? T
    : T extends Binary
      ? Binary
      : T extends
            | AnyFunction
            | bigint
            | symbol
            | Date
            | ReadonlyMap<unknown, unknown>
            | ReadonlySet<unknown>
        ? never
        : { [K in keyof T]: Sendable<T[K]> };

/** Arguments on their way out. A function among them gets its own arguments from the wire. */
type Outgoing<Args> = { [K in keyof Args]: OutgoingArgument<Args[K]> };
type OutgoingArgument<T> = unknown extends T
  ? T
  : T extends (...args: infer Args) => unknown
    ? (...args: Extract<Incoming<Args>, unknown[]>) => void
    : Sendable<T>;

type Incoming<Args> = { [K in keyof Args]: IncomingArgument<Args[K]> };
type IncomingArgument<T> = unknown extends T
  ? T
  : T extends (...args: infer Args) => unknown
    ? (...args: Extract<Outgoing<Args>, unknown[]>) => void
    : T extends undefined
      ? null | undefined
      : Wire<T>;

type ArgumentsOf<Method> = Method extends { input: infer Input }
  ? OptionalIfUndefined<SchemaArguments<Input, 'input'>>
  : HandlerOf<Method> extends (...args: infer Args) => unknown
    ? Args
    : never;

type OptionalIfUndefined<Args> = Args extends [...infer Head, infer Last]
  ? undefined extends Last
    ? OptionalIfUndefined<Head> | Args
    : Args
  : Args;

type Returned<Method> =
  HandlerOf<Method> extends (...args: never) => infer Result ? Awaited<Result> : never;

/** A web stream is async iterable, though its type says so only with `dom.asynciterable`. */
type Stream<Item> =
  | AsyncIterable<Item>
  | { getReader(): { read(): Promise<{ done: false; value: Item } | { done: true }> } };

type Streamed<Result> = Result extends { toJSON(): unknown }
  ? never
  : Extract<Result, Stream<unknown>>;

type Answered<Result> = Result extends { toJSON(): unknown }
  ? Result
  : Exclude<Result, Stream<unknown>>;

type ItemIn<Result> =
  Result extends AsyncIterable<infer Item>
    ? Item
    : Result extends Stream<infer Item>
      ? Item
      : never;

/** `output` describes the result of a call, and each item of a stream. */
type Described<Method, Otherwise> = Method extends { output: infer Output }
  ? SchemaType<Output, 'output'>
  : Otherwise;

type ResultOf<Method> = Method extends unknown
  ? Described<Method, Answered<Returned<Method>>>
  : never;

type ItemOf<Method> = Method extends unknown
  ? Described<Method, ItemIn<Streamed<Returned<Method>>>>
  : never;

/** Where a method is found. One that may or may not return a stream is in both places. */
type PlaceOf<Result> = 0 extends 1 & Result
  ? 'methods' | 'streams'
  : [Streamed<Result>] extends [never]
    ? 'methods'
    : [Result] extends [Streamed<Result>]
      ? 'streams'
      : 'methods' | 'streams';

type ContextKeys<Contexts> = { [N in keyof Contexts]: keyof Contexts[N] }[keyof Contexts];

/** Each method that may answer to a name: the controller's, or that of any context. */
type Candidates<T extends Traits, K> =
  | T['methods'][K & keyof T['methods']]
  | {
      [N in keyof T['contexts']]: T['contexts'][N][K & keyof T['contexts'][N]];
    }[keyof T['contexts']];

type PublicName<T extends Traits> = Exclude<
  (keyof T['methods'] | ContextKeys<T['contexts']>) & string,
  `_${string}` | LifecycleName | '*' | 'then'
>;

type NameIn<Place, T extends Traits, K> =
  Place extends PlaceOf<Returned<Candidates<T, K>>> ? K : never;

/** A controller's public methods that answer once, as a client calls them. */
export type RemoteMethods<T extends Traits> = T extends unknown
  ? {
      readonly [K in PublicName<T> as NameIn<'methods', T, K>]: (
        ...args: Extract<Outgoing<ArgumentsOf<Candidates<T, K>>>, unknown[]>
      ) => Promise<Wire<ResultOf<Candidates<T, K>>>>;
    }
  : never;

/** A controller's public methods that stream, as a client opens them. */
export type RemoteStreams<T extends Traits> = T extends unknown
  ? {
      readonly [K in PublicName<T> as NameIn<'streams', T, K>]: (
        ...args: Extract<Outgoing<ArgumentsOf<Candidates<T, K>>>, unknown[]>
      ) => AsyncIterableIterator<WireItem<ItemOf<Candidates<T, K>>>>;
    }
  : never;

/** A controller's events, as a client's listeners get them. */
export type RemoteEvents<T extends Traits> = {
  [K in keyof T['events']]: (
    ...args: Extract<Incoming<EventArguments<T['events'][K]>>, unknown[]>
  ) => unknown;
};
