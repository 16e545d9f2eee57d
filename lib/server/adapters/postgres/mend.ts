import { onceASecond } from '../../../helpers/once-a-second';
import {
  isPostgres,
  type PostgresLink,
  postgresLinkOf,
  type Queryable,
} from '../../socket-io/postgres-link';
import { settlesWithin } from '../../support/deadline';
import { Channels, shortened } from './channels';
import { superviseListener } from './listener';
import { type Notification, Outbox } from './outbox';

/** Postgres wants less than 8,000 bytes, and the adapter would try exactly that many. */
const MAX_PAYLOAD = 7999;
/** Any other statement goes to the pool as it is. */
const NOTIFY = 'SELECT pg_notify($1, $2)';
/** `MessageType.ADAPTER_CLOSE` of socket.io-adapter. */
const ADAPTER_CLOSE = 13;
/** How long `io.close()` waits for the last messages, after which the application ends the pool. */
const CLOSE_TIMEOUT = 1000;

const UNKNOWN_VERSION =
  'socket.io-driver: this version of the Postgres adapter is not built like 0.5, so an outage may ' +
  'end the process, and messages may be reordered or, in a namespace with a long name, lost.';

/** The same in every copy of the package. */
const MENDED = Symbol.for('socket.io-driver.postgres.1');

function sendThroughOutbox(link: PostgresLink, outbox: Outbox): void {
  const { publish, opts } = link;
  const channels = new Channels(link.channels, outbox);
  const channelOf = (name: string): string => `${opts.channelPrefix}#${name}`;

  /** Lets the adapter encode a message, and store it if it is long, but keeps back its `NOTIFY`. */
  async function prepare(message: object): Promise<Notification | undefined> {
    let notification: Notification | undefined;
    const pool: Queryable = {
      async query(text, values) {
        if (text !== NOTIFY) return link.pool.query(text, values);
        const [channel, payload] = values as Notification;
        notification = [shortened(channel), payload];
        return undefined;
      },
    };
    await publish.call(Object.create(link, { pool: { value: pool } }), message as never);
    return notification;
  }

  link.addNamespace = (name) => channels.open(channelOf(name));
  link.publish = (message) => {
    if (message.type === ADAPTER_CLOSE) channels.close(channelOf(message.nsp));
    return outbox.send(prepare(message).catch((error) => void opts.errorHandler(error)));
  };
}

/** Given the main namespace's adapter, makes a Postgres one keep order and outlast its database. */
export function mendPostgres(
  adapter: { close(): unknown },
  report: (error: unknown) => void,
): void {
  if (!isPostgres(adapter)) return;
  const link = postgresLinkOf(adapter);
  if (!link) return console.warn(UNKNOWN_VERSION);
  if (MENDED in link) return;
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
  async function lastSent(): Promise<void> {
    // A namespace says goodbye after it has closed the link.
    await Promise.resolve();
    if (!outbox.draining || (await settlesWithin(outbox.draining, CLOSE_TIMEOUT))) return;
    outbox.abandon(new Error(`Postgres did not take the last messages within ${CLOSE_TIMEOUT} ms`));
  }
  superviseListener(link, fail, lastSent);
  sendThroughOutbox(link, outbox);
  const { close } = adapter;
  adapter.close = async () => {
    await close.call(adapter);
    await lastSent();
  };
}
