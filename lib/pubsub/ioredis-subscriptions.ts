import type { EventEmitter } from 'node:events';
import type { Subscriptions } from './subscription-queue';

export interface IoRedisSubscriber extends EventEmitter {
  readonly status: string;
  readonly options: object;
}

/**
 * ioredis keeps its commands in order through an outage, but by default fails them after about ten
 * seconds. With these options, a subscriber's wait for as long as it takes. The ready check is an
 * INFO, which fails on a connection that has subscribed, and takes all waiting commands with it.
 */
export const IOREDIS_SUBSCRIBER_OPTIONS = {
  maxRetriesPerRequest: null,
  enableOfflineQueue: true,
  enableReadyCheck: false,
  autoResendUnfulfilledCommands: true,
  autoResubscribe: true,
};

/**
 * Between `connect` and `ready`, ioredis sends a SUBSCRIBE at once, ahead of an UNSUBSCRIBE that has
 * waited through the outage, and forgets it if the connection drops. So commands wait here meanwhile.
 */
export class IoRedisSubscriptions implements Subscriptions {
  #client: IoRedisSubscriber;
  #held: (() => void)[] = [];

  constructor(client: IoRedisSubscriber) {
    this.#client = client;
    Object.assign(client.options, IOREDIS_SUBSCRIBER_OPTIONS);
    const sendHeld = (): void => this.#held.splice(0).forEach((send) => send());
    client.prependListener('ready', sendHeld).prependListener('close', sendHeld);
  }

  async add(_channels: unknown[], send: () => unknown): Promise<unknown> {
    if (this.#client.status !== 'connect') return send();
    return new Promise((resolve) => this.#held.push(() => resolve(send())));
  }
}
