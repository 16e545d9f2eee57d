import { computed, type ComputedRef, type MaybeRefOrGetter } from 'vue';
import { type Client, type ClientStatus, statusStore } from '../client';
import { clientRef } from './arguments';
import { useStore } from './scope';

/**
 * A ref of the client's `status`. It is `'connecting'` during server rendering and hydration.
 *
 * @example
 * const status = useStatus(client);
 * const isOffline = computed(() => status.value === 'reconnecting');
 */
export function useStatus(
  client: MaybeRefOrGetter<Pick<Client, 'status' | 'onStatus'>>,
): ComputedRef<ClientStatus> {
  const source = clientRef(client);
  const store = computed(() => statusStore(source.value));
  return useStore(store, () => 'connecting');
}
