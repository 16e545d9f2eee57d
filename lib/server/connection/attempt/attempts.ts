import type { Socket } from 'socket.io';
import { dropConnection } from '../../socket-io/connection';
import type { Client } from '../../socket-io/namespace';
import type { StoredSession } from '../../socket-io/recovery';
import { muteSocket } from '../../socket-io/socket';

/** A request to connect takes six bytes to send and kilobytes to hold, and no guard sees it first. */
const MAX_PER_CLIENT = 2000;

/** In all of a server's namespaces together. */
const countsByClient = new WeakMap<Client, number>();

/** What is known of one request to connect, until it is decided. */
export class Attempt {
  /** The session that it recovers. */
  stored: StoredSession | undefined;
  /** `socket.disconnect(close)` was called on it. */
  dismissal: { close: boolean } | undefined;
  #socket: Socket | undefined;
  #isSuperseded = false;
  #hasYielded = false;

  constructor(
    readonly client: Client,
    /** The namespace's count of removed set-ups when its socket was built. */
    public removals: number,
  ) {}

  get isSuperseded(): boolean {
    return this.#isSuperseded;
  }

  /** Whether a later attempt has taken its session, and so its id. */
  get hasYielded(): boolean {
    return this.#hasYielded;
  }

  built(socket: Socket, stored: StoredSession | undefined): void {
    this.stored = stored;
    this.#socket = socket;
    if (this.#isSuperseded) muteSocket(socket);
  }

  /** Its client has asked again, and would take this one's answer for that of the later request. */
  supersede(): void {
    this.#isSuperseded = true;
    if (this.#socket) muteSocket(this.#socket);
  }

  yieldSession(): void {
    this.#hasYielded = true;
    this.supersede();
    this.stored?.keep();
  }
}

/** The attempts to connect to one namespace that have not been decided. */
export class Attempts {
  #count = 0;
  #latest = new Map<Client, Attempt>();

  get count(): number {
    return this.#count;
  }

  /** Whether the client's last request is undecided. */
  awaits(client: Client): boolean {
    return this.#latest.has(client);
  }

  begin(client: Client, removals: number): Attempt {
    const attempt = new Attempt(client, removals);
    this.#latest.get(client)?.supersede();
    this.#latest.set(client, attempt);
    this.#count++;
    const own = (countsByClient.get(client) ?? 0) + 1;
    countsByClient.set(client, own);
    if (own > MAX_PER_CLIENT) dropConnection(client.conn);
    return attempt;
  }

  end(attempt: Attempt): void {
    const { client } = attempt;
    if (this.#latest.get(client) === attempt) this.#latest.delete(client);
    this.#count--;
    const own = countsByClient.get(client)! - 1;
    if (own) countsByClient.set(client, own);
    else countsByClient.delete(client);
  }
}
