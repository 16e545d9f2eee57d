/** The part of a node-redis client that is read here. */
export interface Subscriber {
  readonly isOpen: boolean;
  readonly isReady: boolean;
  once(event: 'ready', listener: () => void): unknown;
}

/** Takes a subscriber's commands, and sees that each takes effect, in order, through any outage. */
export interface Subscriptions {
  add(channels: unknown[], send: () => unknown): Promise<unknown>;
}

/** A command waits until the earlier ones on its channels have been answered. */
export abstract class ChannelTurns implements Subscriptions {
  #lastOn = new Map<unknown, Promise<unknown>>();

  add(channels: unknown[], send: () => unknown): Promise<unknown> {
    const earlier = channels.flatMap((channel) => this.#lastOn.get(channel) ?? []);
    const run = (): Promise<unknown> => this.sendUntilAnswered(send);
    const sent = earlier.length ? Promise.all(earlier).then(run) : run();
    const forget = (): void => {
      for (const it of channels) if (this.#lastOn.get(it) === done) this.#lastOn.delete(it);
    };
    const done = sent.then(forget, forget);
    for (const channel of channels) this.#lastOn.set(channel, done);
    return sent;
  }

  protected abstract sendUntilAnswered(send: () => unknown): Promise<unknown>;
}

/**
 * Dynamic namespaces subscribe and unsubscribe all the time. node-redis forgets a command that was
 * in flight when Redis went away, and may skip a SUBSCRIBE while an UNSUBSCRIBE is undoing an
 * earlier one. Either leaves a namespace deaf to other nodes, so each channel's commands take turns.
 */
export class SubscriptionQueue extends ChannelTurns {
  #client: Subscriber;
  #reconnected: Promise<void> | undefined;

  constructor(client: Subscriber) {
    super();
    this.#client = client;
  }

  protected async sendUntilAnswered(send: () => unknown): Promise<unknown> {
    for (;;) {
      try {
        return await send();
      } catch (error) {
        if (this.#client.isReady || !this.#client.isOpen) throw error;
      }
      await (this.#reconnected ??= new Promise((resolve) => {
        this.#client.once('ready', () => {
          this.#reconnected = undefined;
          resolve();
        });
      }));
    }
  }
}
