import {
  type AnyFunction,
  type Call,
  ControllerError,
  type ControllerSocket,
  currentCall,
  type Schema,
  type SchemaType,
} from '../../index';
import { isSchema } from '../../helpers/standard-schema';
import { outputIn, validate } from '../../helpers/validation';
import type { LiveItem } from '../../protocol/changes';
import { aDelay, aFunction, checkOptions, type Rule } from '../options';
import { copyOf, Uncopyable } from '../subscriptions/copy';
import { anInput, type ArgumentsOf, type Schemas } from '../subscriptions/input';
import { NO_SCOPE, scopeFrom } from '../subscriptions/scope';
import { Subscription } from '../subscriptions/subscription';
import { Topics } from '../subscriptions/topic';
import { LiveTopic } from './live-topic';
import { Version } from './version';

/** `any`: the type of `scope` where `read` stands above a `scope` whose parameters have no types. */
type Unchecked = ReturnType<AnyFunction>;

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

type ScopeOf<Scope, Input> = [Scope] extends [never]
  ? [Input] extends [undefined]
    ? Unchecked
    : ArgumentsOf<Input, []>[0]
  : Scope;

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
  Scope = never,
  Output = undefined,
> {
  /** Returns the value. The subscribers of one scope share its result. */
  read(query: LiveQuery<NoInfer<ScopeOf<Scope, Input>>>): Value | PromiseLike<Value>;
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

const RULES: Record<keyof LiveOptions<unknown>, Rule> = {
  read: aFunction,
  input: anInput,
  scope: aFunction,
  output: ['a Standard Schema', isSchema],
  key: ["a property's name", (it) => typeof it === 'string'],
  throttle: ['a number of milliseconds', (it) => typeof it === 'number' && it >= 0 && it < 2 ** 31],
  pollInterval: aDelay,
  maxBytes: ['a number above 0', (it) => typeof it === 'number' && it > 0],
};

function versionOf(value: unknown, key: string, maxBytes: number): Version {
  let version;
  try {
    version = new Version(copyOf(value), key);
  } catch (error) {
    if (!(error instanceof Uncopyable)) throw error;
    throw new ControllerError('INTERNAL', `The live value cannot be sent: it has ${error.message}`);
  }
  if (version.size <= maxBytes) return version;
  const message = `The live value has ${version.size} bytes, and may have ${maxBytes}`;
  throw new ControllerError('LIMIT_EXCEEDED', message, { limit: 'maxBytes' });
}

/** There is none where `this.methods` is used after an `await`, or in a hook. */
function callIfAny(receiver: unknown): Call<ControllerSocket> | undefined {
  try {
    return currentCall();
  } catch (error) {
    if ((receiver as Partial<ControllerSocket> | undefined)?.nsp) return undefined;
    throw error;
  }
}

async function firstValueOf(subscription: Subscription<LiveItem>): Promise<unknown> {
  for await (const item of subscription) {
    // A copy, since middleware may change a result.
    if ('key' in item) return copyOf(item.value);
  }
  throw new ControllerError('DISCONNECTED', 'The caller gave up');
}

/**
 * Makes a method whose subscribers end up with what `read` now returns, across reconnects and nodes.
 * They are sent only what changed. Call `wake` after each write. An ordinary call gives the value.
 *
 * @example
 * const cards = live({ read: ({ params }) => db.cardsOf(params.id) });
 * setupController('/boards/:id', { methods: { cards } });
 */
export function live<
  Value extends ([Output] extends [undefined] ? unknown : SchemaType<Output, 'input'>),
  Input extends Schemas | undefined = undefined,
  Args extends unknown[] = [],
  Scope = never,
  Output extends Schema | undefined = undefined,
>(
  options: LiveOptions<Value, Input, Args, Scope, Output>,
): NoInfer<Live<[Output] extends [undefined] ? Value : SchemaType<Output, 'output'>, Input, Args>> {
  checkOptions(
    'live()',
    options,
    RULES,
    'output' in Object(options) ? ['read', 'output'] : ['read'],
  );
  const { read, input, scope: scopeOf, output, key = 'id' } = options;
  const { throttle = 0, pollInterval = 30_000, maxBytes = 4 * 2 ** 20 } = options;

  const topics = new Topics(handler, ({ socket, event }, scope, close) => {
    const readVersion = async (): Promise<Version> => {
      const { params, shared } = socket;
      const value: unknown = await read({ params, scope: scope as Unchecked, shared });
      const parsed = output ? outputIn(await validate(output, value), event) : value;
      return versionOf(parsed, key, maxBytes);
    };
    return new LiveTopic({ read: readVersion, pollInterval, throttle, close });
  });

  async function handler(
    this: ControllerSocket,
    ...args: ArgumentsOf<Input, Args>
  ): Promise<unknown> {
    const call = callIfAny(this);
    const socket = call?.socket ?? this;
    const isSubscribing = !!call?.stream?.isLive;
    // Out of the call, so that another live value which `scope` reads is not taken for this one.
    await Promise.resolve();
    const subscription = new Subscription<LiveItem>({
      socket,
      event: call?.event ?? 'live',
      signal: call?.signal,
      retries: isSubscribing,
      findScope: scopeOf && (async () => scopeFrom(await scopeOf(socket, ...args), 'live()')),
      scope: !scopeOf && input && args[0] !== undefined ? scopeFrom(args[0], 'live()') : NO_SCOPE,
      join: (subscriber, scope) => topics.of(subscriber, scope).join(subscriber),
    });
    await subscription.open();
    return isSubscribing ? subscription : firstValueOf(subscription);
  }

  return { ...(input && { input }), live: { ...(output && { output }) }, handler } as never;
}
