import { useCallback, useSyncExternalStore } from 'react';
import type { Client, ClientStatus } from '../client';

/**
 * The client's `status`. It is `'connecting'` during server rendering and hydration.
 *
 * @example
 * const status = useStatus(client);
 * return status === 'reconnecting' && <p>Reconnecting…</p>;
 */
export function useStatus(client: Pick<Client, 'status' | 'onStatus'>): ClientStatus {
  return useSyncExternalStore(
    useCallback((changed) => client.onStatus(changed), [client]),
    () => client.status,
    () => 'connecting',
  );
}
