import { Agent } from 'node:http';
import type { Duplex } from 'node:stream';

/** Both ends of each TCP connection. Node itself loses sight of those that become WebSockets. */
export class OpenSockets {
  /** For the clients to connect through. */
  readonly agent = new Agent();
  #closings = new Map<Duplex, Promise<unknown>>();

  constructor() {
    const create = this.agent.createConnection.bind(this.agent);
    this.agent.createConnection = (...args) => this.add(create(...args)!);
  }

  add(socket: Duplex): Duplex {
    const closed = new Promise((resolve) => socket.once('close', resolve));
    this.#closings.set(
      socket,
      closed.then(() => this.#closings.delete(socket)),
    );
    return socket;
  }

  /** Also ends those that open meanwhile, as a polling client's goodbye does. */
  async destroy(): Promise<void> {
    while (this.#closings.size) {
      for (const socket of this.#closings.keys()) socket.destroy();
      await Promise.all(this.#closings.values());
    }
  }
}
