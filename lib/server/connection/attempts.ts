import { dropConnection } from '../socket-io/connection';
import type { Client } from '../socket-io/namespace';

/** A request to connect takes six bytes to send and kilobytes to hold, and no guard sees it first. */
const MAX_PER_CLIENT = 2000;

/** In all of a server's namespaces together. */
const countsByClient = new WeakMap<Client, number>();

/** The attempts to connect to one namespace that have not been decided. */
export class Attempts {
  #count = 0;

  get count(): number {
    return this.#count;
  }

  add(client: Client): void {
    this.#count++;
    const own = (countsByClient.get(client) ?? 0) + 1;
    countsByClient.set(client, own);
    if (own > MAX_PER_CLIENT) dropConnection(client.conn);
  }

  remove(client: Client): void {
    this.#count--;
    const own = countsByClient.get(client)! - 1;
    if (own) countsByClient.set(client, own);
    else countsByClient.delete(client);
  }
}
