import type { PostgresLink } from '../../socket-io/postgres-link';

export type Notification = [channel: string, payload: string];

interface Entry {
  /** Pending while a long message is being stored. Nothing if that failed. */
  notification: Promise<Notification | undefined>;
  done(): void;
}

const MAX_BATCH = 500;
/** The class of SQLSTATE codes for text that the database's encoding lacks. */
const DATA_EXCEPTION = /^22/;
const NOTIFY_ALL = 'SELECT pg_notify(c, p) FROM unnest($1::text[], $2::text[]) AS t(c, p)';

/**
 * Sends what has gathered in one statement, on the connection that listens. The adapter alone takes a
 * connection for each message, so a burst fills the pool and arrives out of order.
 */
export class Outbox {
  #commands: string[] = [];
  #entries: Entry[] = [];
  #draining: Promise<void> | undefined;
  #isAbandoned = false;

  constructor(
    private readonly link: PostgresLink,
    private readonly fail: (error: unknown) => void,
  ) {}

  /** Pending while there is something to send. */
  get draining(): Promise<void> | undefined {
    return this.#draining;
  }

  /** Takes effect before any later message is sent, so that no answer to it is missed. */
  command(verb: 'LISTEN' | 'UNLISTEN', channel: string): void {
    this.#commands.push(`${verb} "${channel.replaceAll('"', '""')}"`);
    this.#draining ??= this.#drain();
  }

  /** Resolves, in order, when the message has been sent or its failure reported. */
  send(notification: Entry['notification']): Promise<void> {
    return new Promise((done) => {
      this.#entries.push({ notification, done });
      this.#draining ??= this.#drain();
    });
  }

  /** Reports that the rest is lost. Sending it would take a new connection, which the pool's end awaits. */
  abandon(reason: Error): void {
    if (!this.#isAbandoned) this.fail(reason);
    this.#isAbandoned = true;
  }

  async #drain(): Promise<void> {
    do {
      // Lets the rest of a burst join.
      await Promise.resolve();
      const commands = this.#commands.splice(0);
      const entries = this.#entries.splice(0, MAX_BATCH);
      // With no connection, the adapter listens to its channels when it has one again.
      await this.#together(commands, (some) => this.link.client?.query(some.join(';')));
      await this.#notify(await Promise.all(entries.map((it) => it.notification)));
      for (const { done } of entries) done();
    } while (this.#commands.length || this.#entries.length);
    this.#draining = undefined;
  }

  async #notify(notifications: (Notification | undefined)[]): Promise<void> {
    const channelsByPayload = new Map<string, string>();
    const flush = async (): Promise<void> => {
      await this.#together([...channelsByPayload.keys()], (payloads) => {
        const channels = payloads.map((it) => channelsByPayload.get(it));
        return (this.link.client ?? this.link.pool).query(NOTIFY_ALL, [channels, payloads]);
      });
      channelsByPayload.clear();
    };
    for (const [channel, payload] of notifications.filter((it) => it !== undefined)) {
      // Postgres delivers equal notifications of one transaction only once.
      if (channelsByPayload.has(payload)) await flush();
      channelsByPayload.set(payload, channel);
    }
    await flush();
  }

  /** One item's text can fail the whole statement, and must not cost the others anything. */
  async #together(items: string[], query: (items: string[]) => unknown): Promise<void> {
    try {
      if (items.length && !this.#isAbandoned) await query(items);
    } catch (error) {
      const isAboutText = DATA_EXCEPTION.test(String((error as { code?: string }).code));
      if (items.length === 1 || !isAboutText) return this.fail(error);
      for (const item of items) await this.#together([item], query);
    }
  }
}
