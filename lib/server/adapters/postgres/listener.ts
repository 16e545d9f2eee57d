import type { Connection, PostgresLink } from '../../socket-io/postgres-link';

type Receive = (notification: unknown) => Promise<void>;

/** The adapter fetches a long message from its table, and meanwhile would deliver later ones. */
function receiveInOrder(connection: Connection, isWanted: () => boolean): void {
  const receive = connection.listeners('notification').at(-1) as Receive | undefined;
  if (!receive) return;
  let last = Promise.resolve();
  connection.off('notification', receive).on('notification', (notification) => {
    const next = async (): Promise<void> => {
      if (isWanted()) await receive(notification);
    };
    last = last.then(next, next);
  });
}

/**
 * Looks after the connection on which the adapter listens. Left alone, its first error ends the
 * process, each one that breaks keeps its place in the pool, one that breaks early is replaced twice,
 * and the last goes back to the pool still listening. After closing, it stays until `lastSent` resolves.
 */
export function superviseListener(
  link: PostgresLink,
  fail: (error: unknown) => void,
  lastSent: () => Promise<void>,
): void {
  const { pool, client, close, scheduleReconnection } = link;
  /** Taken from the pool, and perhaps not listening yet. */
  let held: Connection | undefined;
  let listening: Connection | undefined;
  let isClosed = false;

  function hold(connection: Connection): Connection {
    if (connection !== held) held = connection.on('error', fail);
    return connection;
  }

  function discard(): void {
    held?.release(true);
    held = listening = undefined;
  }

  pool.on?.('error', fail);
  link.pool = { query: (...args) => pool.query(...args), connect: () => pool.connect().then(hold) };
  // The first connection was asked for before this ran, and shows only here.
  Object.defineProperty(link, 'client', {
    get: () => listening,
    set(connection: Connection | undefined) {
      listening = connection;
      if (!connection) return;
      receiveInOrder(hold(connection), () => !isClosed);
      if (isClosed) link.close();
    },
  });
  link.client = client;

  link.scheduleReconnection = () => {
    discard();
    clearTimeout(link.reconnectTimer);
    if (!isClosed) scheduleReconnection.call(link);
  };
  link.close = () => {
    isClosed = true;
    void lastSent().then(() => {
      discard();
      close.call(link);
    });
  };
}
