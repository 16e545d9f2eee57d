import type { Server } from 'socket.io';
import { closedAdapters } from './closed-adapters';
import { whenPublished } from './publishing';

/** Carries a pattern's `disconnectSockets` and the like. The Streams adapter must know it. */
export const PATTERN_CHANNEL = 'pattern:1';

export function eventOfChannel(name: string): string {
  return `socket.io-driver:${name}`;
}

/** The in-memory adapter's own `serverSideEmit` only warns. Any adapter that has peers overrides it. */
function reachesOtherNodes(adapter: object): boolean {
  let definitions = 0;
  for (let owner = adapter; owner; owner = Object.getPrototypeOf(owner) as object) {
    if (Object.hasOwn(owner, 'serverSideEmit')) definitions++;
  }
  return definitions > 1;
}

/**
 * Messages to the other nodes, which may be lost. They travel in the main namespace, since that is
 * the only one that every node has open, and as JSON text, which every adapter delivers unchanged.
 */
export class NodeChannel<Message> {
  #io: Server;
  #event: string;
  #listener: (text: string) => unknown;

  /** `name` ends in the version of the messages' format: nodes are upgraded one at a time. */
  constructor(io: Server, name: string, receive: (message: Message) => unknown) {
    this.#io = io;
    this.#event = eventOfChannel(name);
    this.#listener = (text) => receive(JSON.parse(text) as Message);
    // Not at once: `handle.remove()` would take it for a listener of the `created` that is running.
    queueMicrotask(() => this.listen());
  }

  get hasOtherNodes(): boolean {
    return reachesOtherNodes(this.#io.sockets.adapter);
  }

  get isClosed(): boolean {
    return closedAdapters.has(this.#io.sockets.adapter);
  }

  send(message: Message): void {
    if (!this.hasOtherNodes) return;
    this.listen();
    this.#io.sockets.serverSideEmit(this.#event, JSON.stringify(message));
  }

  /** Sends, and resolves when the adapter has taken the message or has failed. Never rejects. */
  publish(message: Message): Promise<unknown> {
    return Promise.allSettled([whenPublished(this.#io.sockets.adapter, () => this.send(message))]);
  }

  /**
   * Sends to this node alone, where another copy of the package may listen too. Resolves when the
   * receivers are done. Never rejects.
   */
  sendHere(message: Message): Promise<unknown> {
    this.listen();
    const [listeners, text] = [this.#io.sockets.listeners(this.#event), JSON.stringify(message)];
    return Promise.allSettled(listeners.map(async (listener) => listener(text) as unknown));
  }

  /** Adds the listener if it is not there: the application may have called `io.removeAllListeners()`. */
  listen(): void {
    const main = this.#io.sockets;
    if (!main.listeners(this.#event).includes(this.#listener)) main.on(this.#event, this.#listener);
  }
}
