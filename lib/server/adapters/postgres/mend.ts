import { onceASecond } from '../../../helpers/once-a-second';
import { type PostgresLink, postgresLinkOf, type Queryable } from '../../socket-io/postgres-link';
import { settlesWithin } from '../../support/deadline';
import { superviseListener } from './listener';
import { type Notification, Outbox } from './outbox';

/** Postgres wants less than 8,000 bytes, and the adapter would try exactly that many. */
const MAX_PAYLOAD = 7999;
/** `MessageType.ADAPTER_CLOSE` of socket.io-adapter. */
const ADAPTER_CLOSE = 13;
/** How long `io.close()` waits for the last messages, after which the application ends the pool. */
const CLOSE_TIMEOUT = 1000;

/** The same in every copy of the package. */
const MENDED = Symbol.for('socket.io-driver.postgres.1');

function sendThroughOutbox(link: PostgresLink, outbox: Outbox): void {
  const { publish, channels, opts } = link;
  const channelOf = (name: string): string => `${opts.channelPrefix}#${name}`;

  /** Lets the adapter encode a message, and store it if it is long, but keeps back its `NOTIFY`. */
  async function prepare(message: object): Promise<Notification | undefined> {
    let notification: Notification | undefined;
    const pool: Queryable = {
      async query(text, values) {
        if (!text.includes('pg_notify')) return link.pool.query(text, values);
        notification = values as Notification;
        return undefined;
      },
    };
    await publish.call(Object.create(link, { pool: { value: pool } }), message as never);
    return notification;
  }

  link.addNamespace = (name) => {
    channels.add(channelOf(name));
    outbox.command('LISTEN', channelOf(name));
  };
  link.publish = (message) => {
    // The adapter would go on listening to every name that a client has ever tried.
    if (message.type === ADAPTER_CLOSE && channels.delete(channelOf(message.nsp))) {
      outbox.command('UNLISTEN', channelOf(message.nsp));
    }
    return outbox.send(prepare(message).catch((error) => void opts.errorHandler(error)));
  };
}

/** Given the main namespace's adapter, makes a Postgres one keep order and outlast its database. */
export function mendPostgres(
  adapter: { close(): unknown },
  report: (error: unknown) => void,
): void {
  const link = postgresLinkOf(adapter);
  if (!link || MENDED in link) return;
  Object.defineProperty(link, MENDED, {});

  const { opts } = link;
  const { errorHandler } = opts;
  const tell = onceASecond(report);
  const fail = (error: unknown): void => {
    tell(error);
    try {
      errorHandler?.(error);
    } catch (thrown) {
      report(thrown);
    }
  };
  opts.errorHandler = fail;
  opts.payloadThreshold = Math.min(opts.payloadThreshold, MAX_PAYLOAD);

  const outbox = new Outbox(link, fail);
  superviseListener(link, fail);
  sendThroughOutbox(link, outbox);
  const { close } = adapter;
  adapter.close = async () => {
    await close.call(adapter);
    if (outbox.draining) await settlesWithin(outbox.draining, CLOSE_TIMEOUT);
  };
}
