import type { AnyFunction, ControllerSocket, Schema } from '../../index';
import type { ArgumentsOf } from '../subscriptions/input';

/** `any`: the type of `scope` where `read` stands above a `scope` whose parameters have no types. */
export type Unchecked = ReturnType<AnyFunction>;

/**
 * What a live value's `read` is asked for.
 *
 * @example
 * const read = ({ params, scope }: LiveQuery<string>) => db.cardsOf(params.board, scope);
 */
export interface LiveQuery<Scope = unknown> {
  /** The values in a dynamic namespace's name. */
  params: ControllerSocket['params'];
  /** What `scope` returned or, without it, the parsed first argument. */
  scope: Scope;
  /** The namespace's `shared`, on this node. */
  shared: ControllerSocket['shared'];
}

/** The compiler widens the literals that `read` returns, so it is held to a schema's shape only. */
export type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends readonly (infer Item)[]
        ? readonly Widened<Item>[]
        : T extends Record<string, unknown>
          ? { [K in keyof T]: Widened<T[K]> }
          : T;

/** What `read` is given as its scope, where the options have these keys. */
type ScopeOf<Key, Scope, Input> = 'scope' extends Key
  ? Scope
  : [Input] extends [undefined]
    ? undefined
    : ArgumentsOf<Input, []>[0];

/**
 * The options of `live`.
 *
 * @example
 * const options: LiveOptions<Card[]> = { read: ({ params }) => db.cardsOf(params.board) };
 */
export interface LiveOptions<
  Value,
  Input = undefined,
  Args extends unknown[] = [],
  Scope = unknown,
  Output = undefined,
  Key = 'scope',
> {
  /** Returns the value. The subscribers of one scope share its result. */
  read(query: LiveQuery<NoInfer<ScopeOf<Key, Scope, Input>>>): Value | PromiseLike<Value>;
  /** A Standard Schema for the one argument, or an array of them, one for each argument. */
  input?: Input;
  /** Returns a JSON value that names a subscriber's view, such as a user. It may throw to refuse. */
  scope?(socket: ControllerSocket, ...args: ArgumentsOf<Input, Args>): Scope | PromiseLike<Scope>;
  /** A schema for the value. It runs once for each read, and subscribers get what it parses. */
  output?: Output;
  /** The property that identifies an array's items, at any depth. @defaultValue `'id'` */
  key?: string;
  /** The least time between two reads of one scope, in milliseconds. @defaultValue 0 */
  throttle?: number;
  /** Milliseconds between reads when no wake-up comes. @defaultValue 30,000 */
  pollInterval?: number;
  /** The largest value, as JSON. A larger one ends its subscriptions. @defaultValue 4 MiB */
  maxBytes?: number;
}

/**
 * The method object that `live` returns.
 *
 * @example
 * const cards: Live<Card[]> = live({ read: () => db.cards() });
 */
export type Live<Value, Input = undefined, Args extends unknown[] = []> = {
  /** Marks it as a live value. */
  live: { output?: Schema };
  /** Gives the current value. */
  handler(...args: ArgumentsOf<Input, Args>): Promise<Value>;
} & ([Input] extends [undefined] ? unknown : { input: Input });
