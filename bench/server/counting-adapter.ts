import type { Namespace } from 'socket.io';
import {
  type Adapter,
  ClusterAdapter,
  type ClusterMessage,
  type ClusterResponse,
} from 'socket.io-adapter';
import { counts } from './application';

/** An adapter that joins servers of one process, and counts what they would send over a network. */
export function countingAdapter(): typeof Adapter {
  const byNamespace = new Map<string, Set<CountingAdapter>>();

  class CountingAdapter extends ClusterAdapter {
    readonly #peers: Set<CountingAdapter>;

    constructor(namespace: Namespace) {
      super(namespace);
      this.#peers = (byNamespace.get(namespace.name) ?? new Set()).add(this);
      byNamespace.set(namespace.name, this.#peers);
    }

    override close(): void {
      this.#peers.delete(this);
    }

    protected override async doPublish(message: ClusterMessage): Promise<string> {
      counts.nodeMessages++;
      counts.nodeBytes += Buffer.byteLength(JSON.stringify(message));
      // An adapter ignores its own messages.
      for (const peer of this.#peers) setImmediate(() => peer.onMessage(message));
      return '';
    }

    protected override async doPublishResponse(
      _to: string,
      response: ClusterResponse,
    ): Promise<void> {
      await this.doPublish(response as unknown as ClusterMessage);
    }
  }

  return CountingAdapter;
}
