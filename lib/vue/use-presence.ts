import { computed, type ComputedRef, type MaybeRefOrGetter, toValue } from 'vue';
import { type Client, type PresenceMember, presenceStore } from '../client';
import { NOBODY } from '../client/stores/presence-store';
import { clientRef } from './arguments';
import { useStore } from './scope';

/**
 * A ref of who is in the client's namespace, or in one of its Socket.IO rooms. The controller needs
 * the `presence` mixin. The list is empty until the server has sent it.
 *
 * @example
 * const members = usePresence(client);
 * const names = computed(() => members.value.map(({ metas }) => metas[0].name));
 */
export function usePresence<Controller>(
  client: MaybeRefOrGetter<Client<Controller>>,
  room?: MaybeRefOrGetter<string | undefined>,
): ComputedRef<PresenceMember<Controller>[]> {
  const source = clientRef(client);
  const name = computed(() => toValue(room));
  const store = computed(() => presenceStore(source.value, name.value));
  return useStore(store, () => NOBODY);
}
