import { useMemo } from 'react';
import { type Client, type PresenceMember, presenceStore } from '../client';
import { NOBODY } from '../client/stores/presence-store';
import { useStore } from './use-store';

/**
 * Who is in the client's namespace, or in one of its Socket.IO rooms. The controller needs the
 * `presence` mixin. The list is empty until the server has sent it.
 *
 * @example
 * const members = usePresence(client);
 * return <p>{members.map(({ metas }) => metas[0].name).join(', ')}</p>;
 */
export function usePresence<Controller>(
  client: Client<Controller>,
  room?: string,
): PresenceMember<Controller>[] {
  const store = useMemo(() => presenceStore(client, room), [client, room]);
  return useStore(store, NOBODY);
}
