import { unwrap } from '../attachment';
import type { Client } from '../client-types';
import type { ClientStatus } from '../status';
import { createStore, type Store } from './store';

/**
 * A store of the client's `status`.
 *
 * @example
 * statusStore(client).subscribe((status) => (banner.hidden = status === 'connected'));
 */
export function statusStore(client: Pick<Client, 'status' | 'onStatus'>): Store<ClientStatus> {
  const source = unwrap(client);
  if (typeof source?.onStatus !== 'function') throw new TypeError('statusStore() takes a client');
  return createStore(
    source,
    () => source.status,
    (changed) => source.onStatus(changed),
  );
}
