import { aString, expecting, verify } from '../../definition/expectations';
import type { AnyFunction } from '../../definition/shape';
import { attempt } from '../../helpers/thenable';

type Subscriber = AnyFunction | { delegate: AnyFunction };

interface Subscription {
  /** One concrete namespace, or all of the controller's. */
  namespace: string | undefined;
  address: string | undefined;
  subscriber: Subscriber;
}

const aSubscriber = expecting(
  'a function or { delegate }',
  (value) =>
    typeof value === 'function' ||
    typeof (value as { delegate?: unknown } | null)?.delegate === 'function',
);

function subscriptionFrom(namespace: string | undefined, args: unknown[]): Subscription {
  const [address, subscriber] = args.length > 1 ? args : [undefined, args[0]];
  if (address !== undefined) verify('register()', aString, address, 'address');
  verify('register()', aSubscriber, subscriber, 'subscriber');
  return { namespace, address, subscriber } as Subscription;
}

/** `undefined` stands for any. */
function overlap(a: string | undefined, b: string | undefined): boolean {
  return a === undefined || b === undefined || a === b;
}

/** The in-process listeners to what one controller publishes. */
export class Subscribers {
  /** Replaced, never changed, so that a subscriber may unregister while it is being told. */
  #all: readonly (Subscription & { owner: object })[] = [];

  register(namespace: string | undefined, args: unknown[], owner: object): void {
    this.unregister(namespace, args);
    this.#all = [...this.#all, { ...subscriptionFrom(namespace, args), owner }];
  }

  unregister(namespace: string | undefined, args: unknown[]): void {
    const { address, subscriber } = subscriptionFrom(namespace, args);
    this.#all = this.#all.filter(
      (it) => it.namespace !== namespace || it.address !== address || it.subscriber !== subscriber,
    );
  }

  unregisterAllOf(owner: object): void {
    this.#all = this.#all.filter((it) => it.owner !== owner);
  }

  /** Without a namespace, it tells the subscribers of all of them. */
  publish(
    namespace: string | undefined,
    address: string,
    data: unknown,
    fail: (error: unknown) => void,
  ): void {
    verify('publish()', aString, address, 'address');
    for (const it of this.#all) {
      if (!overlap(it.namespace, namespace) || !overlap(it.address, address)) continue;
      const { subscriber } = it;
      attempt(() => {
        if (typeof subscriber !== 'function') return subscriber.delegate(address, data);
        return it.address === undefined ? subscriber(address, data) : subscriber(data);
      }, fail);
    }
  }
}
