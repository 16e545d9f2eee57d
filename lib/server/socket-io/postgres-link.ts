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

/** Any version, even in a bundle that has renamed its class. Before 0.5, it had the pool itself. */
export function isPostgres(adapter: object): boolean {
  const { client, pool, channel } = adapter as {
    client?: PostgresLink;
    pool?: Pool;
    channel?: string;
  };
  return !!(client?.pool || (pool && channel)) || adapter.constructor.name === 'PostgresAdapter';
}

/** Nothing for a version that is built differently. */
export function postgresLinkOf(adapter: object): PostgresLink | undefined {
  const link = (adapter as { client?: PostgresLink }).client;
  const isKnown =
    link?.pool &&
    link.channels instanceof Set &&
    typeof link.opts?.channelPrefix === 'string' &&
    METHODS.every((it) => typeof link[it] === 'function');
  return isKnown ? link : undefined;
}
