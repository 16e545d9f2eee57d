import { realClient } from '../attachment';
import type { Client } from '../client-types';
import { currentMembers, type PresenceMember, watchPresence } from '../presence';
import { onNextUser } from '../users';
import { createStore, soon, type Store } from './store';

/** The list until the server has sent one. */
export const NOBODY: never[] = [];

/**
 * A store of who is in the client's namespace, or in one of its Socket.IO rooms. The controller needs
 * the `presence` mixin. The list is empty until the server has sent it.
 *
 * @example
 * presenceStore(chat).subscribe((members) => (count.textContent = `${members.length} here`));
 */
export function presenceStore<Controller>(
  client: Client<Controller>,
  room?: string,
): Store<PresenceMember<Controller>[]> {
  const source = realClient(client, 'presenceStore');
  if (room !== undefined && typeof room !== 'string') {
    throw new TypeError("presenceStore() takes a client and, optionally, a room's name");
  }
  let members: PresenceMember[] = NOBODY;
  let isWatching = false;

  const take = (list: PresenceMember[]): void => {
    const isSame = list.length === members.length && list.every((it, at) => it === members[at]);
    if (!isSame) members = list;
  };
  // Another watcher's list is there for a component's first render.
  const peek = (): void => take(currentMembers(source.socket, room) ?? NOBODY);

  const get = (): PresenceMember<Controller>[] => {
    if (!isWatching) peek();
    return members as PresenceMember<Controller>[];
  };
  return createStore(source, get, (changed) => {
    peek();
    isWatching = true;
    const update = (list: PresenceMember[]): void => {
      take(list);
      changed();
    };
    const stop = watchPresence(source, update, room);
    const stopWatchingUser = onNextUser(source.socket, () => update(NOBODY));
    return () => {
      isWatching = false;
      stopWatchingUser();
      soon(stop);
    };
  });
}
