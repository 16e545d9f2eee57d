import { AsyncResource } from 'node:async_hooks';
import { type AnyFunction, type ControllerSocket, currentCall, type Cursor } from '../../index';
import { isCursor } from '../../protocol/frames';
import { aDelay, aFunction, checkOptions, kindOf, type Rule } from '../options';
import { anInput, type ArgumentsOf, type Schemas } from '../subscriptions/input';
import { type Scope as ViewName, scopeFrom } from '../subscriptions/scope';
import { Subscription } from '../subscriptions/subscription';
import { Topics } from '../subscriptions/topic';
import { FeedTopic, type Progress } from './feed-topic';
import { type Page, pageOf } from './page';

/** `any`: the type of `after` where `read` stands above a `cursor` whose parameter has no type. */
type Unchecked = ReturnType<AnyFunction>;

type Start<After> = After | null | undefined;

/** `read` is given a number as a string. */
type AsRead<Scope> = 0 extends 1 & Scope ? Scope : Scope extends number ? string : Scope;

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
  read(
    query: FeedQuery<After, NoInfer<AsRead<Scope>>>,
  ): readonly Item[] | PromiseLike<readonly Item[]>;
  /** An item's place in the feed. Numbers must rise. */
  cursor(item: Item): After;
  /** A Standard Schema for the one argument, or an array of them, one for each argument. */
  input?: Input;
  /** Returns a JSON value that names a subscriber's part of the feed, such as a room. It may throw to refuse. */
  scope?(socket: ControllerSocket, ...args: ArgumentsOf<Input, Args>): Scope | PromiseLike<Scope>;
  /** The cursor after which a new subscriber begins. Without one, it begins with the first item. */
  start?(
    query: Omit<FeedQuery<never, NoInfer<AsRead<Scope>>>, 'after'>,
  ): Start<NoInfer<After>> | PromiseLike<Start<NoInfer<After>>>;
  /** Keeps the streams open while `read` fails, and tries it again with back-off. @defaultValue false */
  retry?: boolean;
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

const RULES: Record<keyof FeedOptions<unknown>, Rule> = {
  read: aFunction,
  cursor: aFunction,
  input: anInput,
  scope: aFunction,
  start: aFunction,
  retry: ['true or false', (it) => typeof it === 'boolean'],
  pollInterval: aDelay,
};

/** The client's cursor where `start` gave none. Without any, a reconnect would run `start` again. */
const BEGINNING = 'socket.io-driver:beginning';

function checkStart(start: unknown): Cursor {
  if (start === undefined || start === null) return BEGINNING;
  if (isCursor(start)) return start;
  throw new TypeError(
    `feed(): start() must return a cursor or nothing, but returned ${kindOf(start)}`,
  );
}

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
  Scope = Unchecked,
>(options: FeedOptions<Item, After, Input, Args, Scope>): NoInfer<Feed<Item, Input, Args>> {
  checkOptions('feed()', options, RULES, ['read', 'cursor']);
  const {
    read,
    cursor,
    input,
    scope: scopeOf,
    start,
    retry = false,
    pollInterval = 3000,
  } = options;

  const topics = new Topics(handler, ({ socket: { params } }, scope, close) => {
    const readPage = async (after?: Cursor): Promise<Page<Item> | undefined> =>
      pageOf(await read({ after, params, scope } as FeedQuery<After, Unchecked>), after, cursor);
    // Or it would run in the async context of whoever woke it, who may be another tenant.
    return new FeedTopic({ read: AsyncResource.bind(readPage), pollInterval, close });
  });

  async function handler(...args: ArgumentsOf<Input, Args>): Promise<AsyncIterable<Item>> {
    const call = currentCall<ControllerSocket>();
    const { socket, event, signal } = call;
    const findScope = async (): Promise<ViewName> => {
      const scope: unknown = await scopeOf!(socket, ...args);
      // As from `isMember && id`. `read` might take either for "no filter".
      if (scope === null || scope === false) {
        throw new TypeError(`feed(): scope() must name a part of the feed, but returned ${scope}`);
      }
      return scopeFrom(Number.isFinite(scope) ? String(scope) : scope, 'feed()');
    };
    const progress: Progress = { after: call.cursor };
    const subscription = new Subscription<Item>({
      socket,
      event,
      signal,
      retries: retry,
      findScope: scopeOf && findScope,
      join: (subscriber, scope) => topics.of(subscriber, scope).join(subscriber, progress),
    });
    const { value: scope } = await subscription.open();
    if (start && progress.after === undefined) {
      try {
        progress.after = checkStart(
          await start({ params: socket.params, scope: scope as Unchecked }),
        );
      } catch (error) {
        subscription.fail(error);
        throw error;
      }
      call.stream?.startAfter(progress.after);
    }
    if (progress.after === BEGINNING) progress.after = undefined;
    return subscription;
  }

  return { ...(input && { input }), cursor, handler } as unknown as Feed<Item, Input, Args>;
}
