import { useMemo } from 'react';
import { type Client, type ClientStatus, statusStore } from '../client';
import { useStore } from './use-store';

/**
 * The client's `status`. It is `'connecting'` during server rendering and hydration.
 *
 * @example
 * const status = useStatus(client);
 * return status === 'reconnecting' && <p>Reconnecting…</p>;
 */
export function useStatus(client: Pick<Client, 'status' | 'onStatus'>): ClientStatus {
  const store = useMemo(() => statusStore(client), [client]);
  return useStore(store, 'connecting');
}
