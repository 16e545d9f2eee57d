import {
  type AnyFunction,
  type Call,
  controllerAt,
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
import type { Live, LiveOptions, Unchecked, Widened } from './live-types';
import { Version } from './version';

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

/** There is none where a socket's `methods` are used after an `await`, in a hook, or in another's call. */
function callIfAny(receiver: unknown): Call<ControllerSocket> | undefined {
  const isSocket = !!(receiver as Partial<ControllerSocket> | undefined)?.nsp;
  try {
    const call = currentCall<ControllerSocket>();
    return isSocket && call.socket !== receiver ? undefined : call;
  } catch (error) {
    if (isSocket) return undefined;
    throw error;
  }
}

/** Another method that reads the value through `this.methods` shares the reads of its subscribers. */
function ownName({ nsp }: ControllerSocket, handler: AnyFunction, called = 'live'): string {
  const names = controllerAt(nsp.server, nsp.name)?.namesOf(handler) ?? [];
  return names.includes(called) ? called : (names[0] ?? called);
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
  Value extends ([Output] extends [undefined] ? unknown : Widened<SchemaType<Output, 'input'>>),
  Input extends Schemas | undefined = undefined,
  Args extends unknown[] = [],
  Scope = Unchecked,
  Output extends Schema | undefined = undefined,
  Key extends keyof LiveOptions<unknown> = 'scope',
>(
  options: LiveOptions<Value, Input, Args, Scope, Output, Key> & { [K in Key]?: unknown },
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
      // Out of the first subscriber's call, since the others get this result too.
      await Promise.resolve();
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
    const { isLive: isSubscribing = false, isRepeat } = call?.stream ?? {};
    // Out of the call, so that another live value which `scope` reads is not taken for this one.
    await Promise.resolve();
    const subscription = new Subscription<LiveItem>({
      socket,
      event: isSubscribing ? call!.event : ownName(socket, handler, call?.event),
      signal: call?.signal,
      retries: isSubscribing,
      findScope: scopeOf && (async () => scopeFrom(await scopeOf(socket, ...args), 'live()')),
      scope: !scopeOf && input && args[0] !== undefined ? scopeFrom(args[0], 'live()') : NO_SCOPE,
      join: (subscriber, scope) =>
        topics.of(subscriber, scope, socket.shared).join(subscriber, isSubscribing && !isRepeat),
    });
    await subscription.open();
    return isSubscribing ? subscription : firstValueOf(subscription);
  }

  return { ...(input && { input }), live: { ...(output && { output }) }, handler } as never;
}
