import type { Server } from 'socket.io';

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

  /** `name` ends in the version of the messages' format: nodes are upgraded one at a time. */
  constructor(io: Server, name: string) {
    this.#io = io;
    this.#event = `socket.io-driver:${name}`;
  }

  get hasOtherNodes(): boolean {
    return reachesOtherNodes(this.#io.sockets.adapter);
  }

  send(message: Message): void {
    if (this.hasOtherNodes) this.#io.sockets.serverSideEmit(this.#event, JSON.stringify(message));
  }

  /** Listens for as long as the server lives. */
  listen(receive: (message: Message) => void): void {
    // Not at once: `handle.remove()` would take it for a listener of the `created` that is running.
    queueMicrotask(() => {
      this.#io.sockets.on(this.#event, (text: string) => receive(JSON.parse(text) as Message));
    });
  }
}
