import type { Namespace } from 'socket.io';
import {
  type AnyFunction,
  type Call,
  type ControllerSocket,
  currentCall,
  type Cursor,
  type Schema,
  type SchemaArguments,
} from '../../index';
import { getOrMake } from '../../helpers/collections';
import { isSchema } from '../../helpers/standard-schema';
import { aDelay, aFunction, checkOptions, isName, kindOf } from '../options';
import { pageOf } from './page';
import { Topic } from './topic';
import { WakeUps } from './wake-ups';

/** `any`: the type of `after` where `read` stands above a `cursor` whose parameter has no type. */
type Unchecked = ReturnType<AnyFunction>;

type Schemas = Schema | readonly [] | readonly Schema[];

type ArgumentsOf<Input, Otherwise> = [Input] extends [undefined]
  ? Otherwise
  : Extract<SchemaArguments<Input, 'output'>, unknown[]>;

/**
 * What a feed's `read` is asked for.
 *
 * @example
 * const read = ({ after = 0, scope }: FeedQuery<number>) => db.messagesAfter(scope, after, 100);
 */
export interface FeedQuery<After = Cursor, Scope = string> {
  /** The cursor of the last item that the subscriber has, if any. A client can send any cursor. */
  after: After | undefined;
  /** The values in a dynamic namespace's name. */
  params: ControllerSocket['params'];
  /** What `scope` returned. */
  scope: Scope;
}

/**
 * The options of `feed`.
 *
 * @example
 * const options: FeedOptions<Row, number> = { read: ({ after }) => rowsAfter(after), cursor: (row) => row.id };
 */
export interface FeedOptions<
  Item,
  After = Cursor,
  Input = undefined,
  Args extends unknown[] = [],
  Scope = string,
> {
  /** Returns the next page of items, in order, or an empty array. Subscribers share its result. */
  read(query: FeedQuery<After, NoInfer<Scope>>): readonly Item[] | PromiseLike<readonly Item[]>;
  /** An item's place in the feed. Numbers must rise. */
  cursor(item: Item): After;
  /** A Standard Schema for the one argument, or an array of them, one for each argument. */
  input?: Input;
  /** Names the part of the feed that a subscriber gets, such as a room. It may throw to refuse. */
  scope?(socket: ControllerSocket, ...args: ArgumentsOf<Input, Args>): Scope | PromiseLike<Scope>;
  /** Milliseconds between reads when no wake-up comes. @defaultValue 3,000 */
  pollInterval?: number;
}

/**
 * The method object that `feed` returns.
 *
 * @example
 * const messages: Feed<Message> = feed({ read, cursor: (message: Message) => message.id });
 */
export type Feed<Item, Input = undefined, Args extends unknown[] = []> = {
  /** Makes the stream resumable. */
  cursor(item: Item): Cursor;
  /** Opens the stream. */
  handler(...args: ArgumentsOf<Input, Args>): Promise<AsyncIterable<Item>>;
} & ([Input] extends [undefined] ? unknown : { input: Input });

const RULES = {
  read: aFunction,
  cursor: aFunction,
  input: ['a Standard Schema or an array of them', (it: unknown) => [it].flat().every(isSchema)],
  scope: aFunction,
  pollInterval: aDelay,
} as const;

/**
 * Makes a resumable stream method over the application's own database. A subscriber gets every
 * item once and in order, across reconnects and nodes. Call `wake` after each write.
 *
 * @example
 * const messages = feed({
 *   read: ({ after = 0, params }) => db.messagesAfter(params.room, after, 100),
 *   cursor: (message) => message.id,
 * });
 * setupController('/rooms/:room', { methods: { messages } });
 */
export function feed<
  Item,
  After extends Cursor = Unchecked,
  Input extends Schemas | undefined = undefined,
  Args extends unknown[] = [],
  Scope extends string = Unchecked,
>(options: FeedOptions<Item, After, Input, Args, Scope>): NoInfer<Feed<Item, Input, Args>> {
  checkOptions('feed()', options, RULES, ['read', 'cursor']);
  const { read, cursor, input, scope: scopeOf, pollInterval = 3000 } = options;
  const topics = new WeakMap<Namespace, Map<string, Topic<Item>>>();

  function topicOf({ socket, event }: Call<ControllerSocket>, scope?: string): Topic<Item> {
    const { nsp, params } = socket;
    const open = getOrMake(topics, nsp, () => new Map());
    const name = JSON.stringify([event, scope]);
    const create = (): Topic<Item> =>
      new Topic({
        pollInterval,
        read: async (after) =>
          pageOf(await read({ after, params, scope } as FeedQuery<After, Scope>), after, cursor),
        listen: (wake) => WakeUps.of(nsp.server).listen([nsp.name, event, scope ?? null], wake),
        onEmpty: () => void open.delete(name),
      });
    return getOrMake(open, name, create);
  }

  async function handler(...args: ArgumentsOf<Input, Args>): Promise<AsyncIterable<Item>> {
    const call = currentCall<ControllerSocket>();
    const { socket, signal, cursor: after } = call;
    const scope: unknown = await scopeOf?.(socket, ...args);
    if (scopeOf && !isName(scope)) {
      throw new TypeError(`feed(): scope() must return a string, but returned ${kindOf(scope)}`);
    }
    // A stream that is closed before its first item has then never opened a topic.
    return (async function* () {
      yield* topicOf(call, scopeOf && String(scope)).subscribe(after, signal);
    })();
  }

  return { ...(input && { input }), cursor, handler } as unknown as Feed<Item, Input, Args>;
}
