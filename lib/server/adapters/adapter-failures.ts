import { isPromise } from 'node:util/types';
import type { Namespace } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { onceASecond } from '../../helpers/once-a-second';
import { subscriptionsOf } from '../../pubsub/subscribers';
import { type Report, reporterFor } from '../support/reporting';
import {
  ADAPTER_HANDLERS,
  missingMembersOf,
  redisClientsOf,
  withEachAdapter,
} from '../socket-io/adapters';
import { watch } from '../support/watched-promise';
import { closeOnce, stayGoneAfterClosing } from './closing';
import { withJsonForms } from './json-forms';
import { countUntilPublished } from './unpublished';

// Socket.IO and its adapters drop promises that reject when Redis goes away, or when a value cannot
// be encoded, and Node ends the process for that. A rejection that somebody handles is left alone.

const ADAPTER_METHODS = ['broadcast', 'serverCount', 'serverSideEmit', 'close'];
const SUBSCRIPTIONS = [
  'subscribe',
  'unsubscribe',
  'pSubscribe',
  'pUnsubscribe',
  'sSubscribe',
  'sUnsubscribe',
];
/** ioredis spells them in lower case. */
const COMMANDS = [...new Set(SUBSCRIPTIONS.flatMap((name) => [name, name.toLowerCase()]))];

/** `MessageType.BROADCAST` of socket.io-adapter. */
const BROADCAST = 3;

const containedClients = new WeakSet<object>();

/** `run` calls the method, with the same arguments unless it is given others. */
type Around = (run: (others?: unknown[]) => unknown, args: unknown[]) => unknown;

function wrap(target: object, names: readonly string[], around: Around): void {
  const methods = target as Record<string, AnyFunction | undefined>;
  for (const name of names) {
    const method = methods[name];
    if (typeof method !== 'function') continue;
    methods[name] = function (this: unknown, ...args: unknown[]) {
      return around((others = args) => method.apply(this, others), args);
    };
  }
}

function isNew(client: object | undefined): client is object {
  return !!client && !containedClients.has(client) && !!containedClients.add(client);
}

/**
 * The adapters that are built on Socket.IO's `ClusterAdapter` go through an object's own members,
 * whatever its `toJSON` gives: those of a database's document may be secret, or have a cycle.
 */
const sendAsClientsSeeIt: Around = (run, args) => {
  const convert = (): unknown[] => withJsonForms(args) as unknown[];
  if ((args[0] as { type?: unknown }).type === BROADCAST) return run(convert());
  try {
    return run();
  } catch {
    return run(convert());
  }
};

/** Turns what would end the process, in one server's adapters, into reports to `onError`. */
export class AdapterFailures {
  report: Report = reporterFor([]);
  #fail = onceASecond((error: unknown, namespace: string) =>
    this.report(error, namespace, 'adapter'),
  );
  #hasWarned = false;

  contain(namespace: Namespace): void {
    withEachAdapter(namespace, (adapter) => {
      this.#check(adapter);
      // The in-memory adapters throw to their caller, and their broadcasts pay nothing.
      if (!ADAPTER_HANDLERS.some((name) => name in adapter)) return;
      this.#containAdapter(adapter, namespace.name);
      closeOnce(adapter);
      stayGoneAfterClosing(adapter);
      this.#containClients(adapter);
    });
  }

  #check(adapter: object): void {
    const missing = missingMembersOf(adapter);
    if (!missing.length || this.#hasWarned) return;
    this.#hasWarned = true;
    console.warn(
      `socket.io-driver: this version of ${adapter.constructor.name} has no ${missing.join(', ')}, ` +
        'so an outage of Redis may end the process.',
    );
  }

  #containAdapter(adapter: object, namespace: string): void {
    wrap(adapter, ['doPublish', 'doPublishResponse'], sendAsClientsSeeIt);
    // The caller of this one hides its failures.
    wrap(adapter, ['doPublish'], async (run) => {
      try {
        return await countUntilPublished(adapter, run);
      } catch (error) {
        this.#fail(error, namespace);
        throw error;
      }
    });
    wrap(adapter, ADAPTER_METHODS, (run) => this.#watch(run(), namespace));
    // These encode `socket.data`, with no caller to throw to.
    wrap(adapter, ['persistSession', ...ADAPTER_HANDLERS], (run) =>
      (async () => run())().catch((error) => this.#fail(error, namespace)),
    );
  }

  #containClients(adapter: object): void {
    const { pubClient, subClient } = redisClientsOf(adapter);
    if (isNew(pubClient)) wrap(pubClient, ['publish'], (run) => this.#watch(run(), '/'));
    if (!isNew(subClient)) return;
    const subscriptions = subscriptionsOf(subClient);
    wrap(subClient, COMMANDS, (run, [channels]) =>
      this.#watch(subscriptions ? subscriptions.add([channels].flat(), run) : run(), '/'),
    );
  }

  #watch(result: unknown, namespace: string): unknown {
    return isPromise(result) ? watch(result, (error) => this.#fail(error, namespace)) : result;
  }
}
