import { closedAdapters } from '../../pubsub/closed-adapters';
import { isPostgres } from '../socket-io/postgres-link';

/** The sender that socket.io-adapter does not take for a node. */
const EMITTER_UID = 'emitter';

interface Closable {
  close?(): unknown;
  doPublish?(message: object): unknown;
  doPublishResponse?(requester: string, response: object): unknown;
}

/**
 * Socket.IO closes a dynamic namespace's adapter whenever it finds the namespace empty, even after
 * `io.close()`, when the pool or client may be gone.
 */
export function closeOnce(adapter: Closable): void {
  const { close } = adapter;
  let result: unknown;
  adapter.close = () => {
    if (closedAdapters.has(adapter)) return result;
    result = close?.call(adapter);
    closedAdapters.add(adapter);
    return result;
  };
}

/**
 * The last socket's `disconnected` hook runs after its adapter has said goodbye. A later message in a
 * Postgres adapter's name would make the other nodes count it again, and wait for it in `fetchSockets()`.
 */
export function stayGoneAfterClosing(adapter: Closable): void {
  const { doPublish, doPublishResponse } = adapter;
  if (!doPublish || !doPublishResponse || !isPostgres(adapter)) return;
  const signed = (message: object): object =>
    closedAdapters.has(adapter) ? { ...message, uid: EMITTER_UID } : message;
  adapter.doPublish = (message) => doPublish.call(adapter, signed(message));
  adapter.doPublishResponse = (requester, response) =>
    doPublishResponse.call(adapter, requester, signed(response));
}
