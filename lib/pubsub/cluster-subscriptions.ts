import { setTimeout as sleep } from 'node:timers/promises';
import { ChannelTurns } from './subscription-queue';

/** The parts of a cluster client that are read here. The first two are node-redis's, the rest ioredis's. */
export interface Cluster {
  readonly isOpen?: boolean;
  readonly pubSubNode?: { client?: { isReady?: boolean }; connectPromise?: unknown };
  readonly isCluster?: boolean;
  readonly status?: string;
  /** Private. Without it, commands are only sent again. */
  readonly subscriber?: { getInstance?(): { status: string } | null };
}

const RETRY_PAUSE = 200;
/** The errors that waiting does not mend. */
const REFUSAL = /^(NOPERM|CROSSSLOT|ERR unknown command)/;

/**
 * A cluster client subscribes on a connection of its own. It gives up on a command while that is
 * down, and no event tells when it is back, so a command is sent until it is answered.
 */
export class ClusterSubscriptions extends ChannelTurns {
  #client: Cluster;
  #pause: Promise<void> | undefined;

  constructor(client: Cluster) {
    super();
    this.#client = client;
  }

  protected async sendUntilAnswered(send: () => unknown): Promise<unknown> {
    for (;;) {
      try {
        if (!this.#isInHandshake && !this.#isReconnecting) {
          const reply = await send();
          // It may have waited in the client's own queue, and been sent in a later handshake.
          if (!this.#isInHandshake) return reply;
        }
      } catch (error) {
        if (this.#isClosed || REFUSAL.test(String((error as Error).message))) throw error;
      }
      await (this.#pause ??= sleep(RETRY_PAUSE, undefined, { ref: false }).then(() => {
        this.#pause = undefined;
      }));
    }
  }

  /** A SUBSCRIBE would succeed now, and then be lost, as it fails ioredis's check of the connection. */
  get #isInHandshake(): boolean {
    return this.#client.subscriber?.getInstance?.()?.status === 'connect';
  }

  /** node-redis 4 would queue a connection's first SUBSCRIBE, forget that it has, and throw at the reply. */
  get #isReconnecting(): boolean {
    const node = this.#client.pubSubNode;
    // Later versions show a first connection here too, and send as soon as it is made.
    return !this.#isClosed && node?.client?.isReady === false && !node.connectPromise;
  }

  get #isClosed(): boolean {
    return this.#client.status === 'end' || this.#client.isOpen === false;
  }
}
