import type { EventArguments } from '../controller-socket';
import type {
  Callable,
  Cursor,
  EmitOptions,
  MethodShape,
  Middleware,
  OneOrMany,
  Unchecked,
} from '../shape';
import type { ParsedInput, Schema, SchemaType } from '../../helpers/standard-schema';
import type { IfStrict } from '../strictness';
import type { Field } from '../traits';
import type { Lenient, UnknownKey } from './capture';

type Answer<Value> = Value | AsyncIterable<Value> | PromiseLike<Value | AsyncIterable<Value>>;

type PayloadOf<Args> = Args extends readonly []
  ? void
  : Args extends readonly unknown[]
    ? Args[0] | (undefined extends Args[0] ? void : never)
    : never;

/** What may be emitted as the event that a method's `emit` names. */
type Emittable<Method, Events> = Method extends { emit: { event: infer Name extends keyof Events } }
  ? | PayloadOf<EventArguments<Events[Name]>>
    | (Method extends { emit: { skipEmpty: true } } ? null | void : never)
  : Unchecked;

type ResultFor<Method, Events> = IfStrict<
  Method extends { output: infer Output }
    ? Answer<SchemaType<Output, 'input'>>
    : Method extends { emit: object }
      ? Answer<Emittable<Method, Events>>
      : Unchecked,
  Unchecked
>;

/** Declared as a method, so that it accepts any parameters that the handler declares. */
type Returning<Result> = { handler(...args: unknown[]): Result }['handler'];

/** A handler gets a signature only if it needs one, since its result is then inferred at once. */
type HandlerFor<Method, Events> = Method extends { input: unknown }
  ? (...args: ParsedInput<Method>) => ResultFor<Method, Events>
  : Method extends IfStrict<{ output: unknown } | { emit: object }, never>
    ? Returning<ResultFor<Method, Events>>
    : Callable;

type Declared<Name, Events> = string extends Name
  ? unknown
  : Name extends keyof Events | undefined
    ? unknown
    : `${Name & string} is not declared in events`;

type EmitFor<Method, Events> = Method extends { emit: infer Emit }
  ? { [K in keyof Emit & ('event' | 'failure')]?: Declared<Emit[K], Events> }
  : unknown;

/** With both `output` and `emit`, the event carries what the schema gives. */
type OutputFor<Method, Events> = Method extends { emit: object }
  ? Schema<unknown, Emittable<Method, Events>>
  : Schema;

type CursorFor<Method> = (
  item: Method extends { output: infer Output } ? SchemaType<Output, 'output'> : Unchecked,
) => Cursor;

/** See `Asked` for why a function is asked for its own type. */
type OwnIfFits<Own, Expected> = [Own] extends [Expected] ? Own : Expected;

/** A method object, given its own type, the controller's events and the socket of middleware. */
interface MethodObject<Method, Events, S> {
  handler: OwnIfFits<Method['handler' & keyof Method], HandlerFor<Method, Events>>;
  /** A Standard Schema for the one argument, or an array of them, one for each argument. */
  input?: OneOrMany<Schema>;
  /** A schema for the result, or for each item of a stream. The client gets what it parses. */
  output?: IfStrict<OutputFor<Method, Events>, Schema>;
  /** Runs around each call of this method, inside the definition's own `use`. */
  use?: OneOrMany<Middleware<S>>;
  /** At most one call for each socket. */
  once?: boolean;
  /** Also sends the result as an event. */
  emit?: EmitOptions & IfStrict<EmitFor<Method, Events>, unknown>;
  /** Makes a stream resumable: says where an item stands in it. */
  cursor?: CursorFor<Method>;
  /** Set by `live()`. */
  live?: MethodShape['live'];
  /** For generated documentation. */
  description?: string;
}

/** Any string, but one that is written in place keeps its literal type. */
type EventName = '' | (string & Record<never, never>);

/** Types a method's middleware, keeps its list of schemas a tuple, and asks nothing. */
export type MethodHints<S> =
  | object
  | Record<
      string,
      {
        input?: readonly [];
        output?: object;
        use?: OneOrMany<Middleware<S>>;
        emit?: EmitOptions<EventName>;
      }
    >;

interface Unread {
  cursor?: CursorFor<unknown>;
}

interface Callbacks<Method, Events> {
  handler?: HandlerFor<Method, Events>;
  cursor?: CursorFor<Method>;
}

type Lending<Method, Events> = unknown extends Method
  ? Unread
  : keyof Method extends keyof MethodShape
    ? Callbacks<Method, Events>
    : { handler?: Lenient };

/** Keeps the literals in a result as they are, for a schema or an event that is not known yet. */
type Literally =
  | ''
  | 0
  | boolean
  | readonly []
  | readonly Literally[]
  | { [key: string]: Literally }
  | PromiseLike<Literally>
  | AsyncIterable<Literally>;

/** In the first pass, the compiler reads the handlers that need no types from their context. */
type FirstPass = Record<
  string,
  Unread &
    IfStrict<
      | { output?: undefined; emit?: undefined }
      | (({ output: object; emit?: object } | { output?: object; emit: object }) & {
          handler: () => Literally;
        }),
      unknown
    >
>;

/** Types each handler's parameters and result, given the outline of the methods. Asks nothing. */
export type MethodsFor<Outline, Events> =
  | object
  | ([keyof Outline] extends [never]
      ? FirstPass
      : { [K in keyof Outline]: Lending<Outline[K], Events> });

export type ContextsFor<Outline, Events> =
  | object
  | ([keyof Outline] extends [never]
      ? Record<string, { methods?: FirstPass }>
      : { [N in keyof Outline]: { methods?: MethodsFor<Field<Outline[N], 'methods'>, Events> } });

type KnownKeys = 'handler, input, output, use, once, emit, cursor, description';

type Misspelt<Method> = {
  [K in keyof Method]: K extends keyof MethodShape ? unknown : UnknownKey<K, 'a method', KnownKeys>;
};

type NoMethod = 'A method is a function, or an object with a handler';

type Checked<Method, Events, S> = Method extends Callable
  ? Method
  : keyof Method extends keyof MethodShape
    ? 'handler' extends keyof Method
      ? MethodObject<Method, Events, S>
      : NoMethod
    : Method extends object
      ? Misspelt<Method>
      : NoMethod;

/** What each method must be, once it has been read. */
export type CheckedMethods<Methods, Events, S> = {
  [K in keyof Methods]: Methods[K] extends Callable ? Methods[K] : Checked<Methods[K], Events, S>;
};

export type CheckedContexts<Contexts, Events, S> = {
  [N in keyof Contexts]: {
    [K in keyof Contexts[N]]: K extends 'methods'
      ? CheckedMethods<Field<Contexts[N], K>, Events, S> | undefined
      : K extends 'resume' | 'suspend'
        ? OneOrMany<Callable> | undefined
        : UnknownKey<K, 'a context', 'methods, resume, suspend'>;
  };
};
