import type { EventEmitter } from 'node:events';

// The private parts of @socket.io/postgres-adapter 0.5, and what they use of `pg`.

export interface Queryable {
  query(text: string, values?: unknown[]): Promise<unknown>;
}

export interface Connection extends Queryable, EventEmitter {
  release(destroy?: boolean): void;
}

export interface Pool extends Queryable {
  connect(): Promise<Connection>;
  on?(event: 'error', listener: (error: unknown) => void): unknown;
}

/** The adapter's `PubSubClient`, which all of a server's namespaces share. */
export interface PostgresLink {
  pool: Pool;
  opts: { channelPrefix: string; payloadThreshold: number; errorHandler(error: unknown): void };
  /** What it listens to again after reconnecting. */
  channels: Set<string>;
  /** The connection that listens, once it does. */
  client?: Connection;
  reconnectTimer?: NodeJS.Timeout;
  scheduleReconnection(): void;
  addNamespace(name: string): void;
  publish(message: { type: number; nsp: string }): Promise<void>;
  close(): void;
}

const METHODS = ['scheduleReconnection', 'addNamespace', 'publish', 'close'] as const;

/** Nothing for another adapter, or for a version that is built differently. */
export function postgresLinkOf(adapter: object): PostgresLink | undefined {
  const link = (adapter as { client?: PostgresLink }).client;
  const isKnown = link?.pool && link.opts && link.channels && METHODS.every((it) => it in link);
  return isKnown ? link : undefined;
}
