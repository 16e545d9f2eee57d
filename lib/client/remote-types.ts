import type { EventArguments } from '../definition/controller-socket';
import type { LifecycleName, Unchecked } from '../definition/shape';
import type { SchemaArguments, SchemaType } from '../helpers/standard-schema';
import type { IfStrict } from '../definition/strictness';
import type { HandlerOf, Traits } from '../definition/traits';
import type { Incoming, Outgoing, Received, WireItem } from './wire-types';

type ArgumentsOf<Method> = Method extends { input: infer Input }
  ? Input extends readonly unknown[]
    ? OptionalIfUndefined<SchemaArguments<Input, 'input'>>
    : OneArgument<SchemaType<Input, 'input'>>
  : HandlerOf<Method> extends (...args: infer Args) => Unchecked
    ? Args
    : never;

type OneArgument<T> = undefined extends T ? [] | [input: T] : [input: T];

type OptionalIfUndefined<Args> = Args extends [...infer Head, infer Last]
  ? undefined extends Last
    ? OptionalIfUndefined<Head> | Args
    : Args
  : Args;

type Returned<Method> =
  HandlerOf<Method> extends (...args: never) => infer Result ? Settled<Result> : never;

/** `Awaited`, without the cost of looking at a promise's `then`. */
type Settled<Result> = Result extends Promise<infer Value> ? Awaited<Value> : Awaited<Result>;

/** A web stream is async iterable, though its type says so only with `dom.asynciterable`. */
type Stream = AsyncIterable<unknown> | { getReader: unknown; pipeTo: unknown };

/** Where a method with this result is found. One that may or may not stream is in both places. */
type PlaceOf<Result> = Result extends Stream
  ? Result extends { toJSON(): unknown }
    ? 'methods'
    : 'streams'
  : 'methods';

type OnlyStreams = 'This method is a stream: read it from client.streams';

type Answered<Result, All = Result> = Result extends unknown
  ? 'methods' extends PlaceOf<Result>
    ? Result
    : Answers<All> extends true
      ? never
      : OnlyStreams
  : never;

type ItemIn<Result> = 0 extends 1 & Result
  ? Unchecked
  : Result extends AsyncIterable<infer Item>
    ? Item
    : Result extends ReadableStream<infer Item>
      ? Item
      : never;

/** `output` describes the result of a call, and each item of a stream. */
type ResultOf<Method> = Method extends { output: infer Output }
  ? Answers<Returned<Method>> extends true
    ? SchemaType<Output, 'output'>
    : OnlyStreams
  : Answered<Returned<Method>>;

type ItemOf<Method> = Method extends { output: infer Output }
  ? SchemaType<Output, 'output'>
  : ItemIn<Returned<Method>>;

type ContextKeys<Contexts> = { [N in keyof Contexts]: keyof Contexts[N] }[keyof Contexts];

/** Each method that may answer to a name: the controller's, or that of any context. */
type Candidates<Methods, Contexts> = [keyof Contexts] extends [never]
  ? Methods
  : {
      [K in keyof Methods | ContextKeys<Contexts>]:
        | Methods[K & keyof Methods]
        | { [N in keyof Contexts]: Contexts[N][K & keyof Contexts[N]] }[keyof Contexts];
    };

type NotPublic = `_${string}` | LifecycleName | '*' | 'then' | number | symbol;

/** A method that only ever throws has no result, and is called like any other. */
type Answers<Result> =
  'methods' extends PlaceOf<Result> ? true : [Result] extends [never] ? true : false;

type MayStream<Method> = 0 extends 1 & Method
  ? true
  : 'streams' extends PlaceOf<Returned<Method>>
    ? true
    : false;

/**
 * Only strict checks leave a stream's name out. For that the compiler needs every result first,
 * which it cannot have if one is generic, or comes from this same client.
 */
type NameOfCall<K, Method> = IfStrict<Answers<Returned<Method>> extends true ? K : never, K>;

// A method is `any` in a definition that has an error, and stays so.

type Calls<Methods, Rich> = Methods extends unknown
  ? {
      readonly [
        K in keyof Methods as K extends NotPublic ? never : NameOfCall<K, Methods[K]>
      ]-?: 0 extends 1 & Methods[K]
        ? Unchecked
        : (
            ...args: Outgoing<ArgumentsOf<Methods[K]>, Rich>
          ) => Promise<Received<ResultOf<Methods[K]>, Rich>>;
    }
  : never;

type Streams<Methods, Rich> = Methods extends unknown
  ? {
      readonly [
        K in keyof Methods as K extends NotPublic
          ? never
          : MayStream<Methods[K]> extends true
            ? K
            : never
      ]-?: 0 extends 1 & Methods[K]
        ? Unchecked
        : (
            ...args: Outgoing<ArgumentsOf<Methods[K]>, Rich>
          ) => AsyncIterableIterator<WireItem<ItemOf<Methods[K]>, Rich>>;
    }
  : never;

/** An index signature names no requirement. */
type IsRich<T extends Traits> = string extends keyof T['requires']
  ? false
  : 'richValues' extends keyof T['requires']
    ? true
    : false;

/** A controller's public methods that answer once, as a client calls them. */
export type RemoteMethods<T extends Traits> = Calls<
  Candidates<T['methods'], T['contexts']>,
  IsRich<T>
>;

/** A controller's public methods that stream, as a client opens them. */
export type RemoteStreams<T extends Traits> = Streams<
  Candidates<T['methods'], T['contexts']>,
  IsRich<T>
>;

/** A controller's events, as a client's listeners get them. They are JSON, whatever its methods are. */
export type RemoteEvents<T extends Traits> = {
  [K in keyof T['events']]: (...args: Incoming<EventArguments<T['events'][K]>, false>) => unknown;
};
