import { useCallback, useSyncExternalStore } from 'react';
import type { Socket } from 'socket.io-client';
import { type Client, type PresenceMember, watchPresence } from '../client';

interface List {
  members: PresenceMember[];
  watchers: number;
}

const NOBODY: PresenceMember[] = [];

/** The lists that are being watched, by room, so that a later component has one in its first render. */
const lists = new WeakMap<Socket, Map<string | undefined, List>>();

function subscribe(client: Client, room: string | undefined, changed: () => void): () => void {
  const byRoom = lists.get(client.socket) ?? new Map<string | undefined, List>();
  const list = byRoom.get(room) ?? { members: NOBODY, watchers: 0 };
  const update = (members: PresenceMember[]): void => {
    list.members = members;
    changed();
  };
  lists.set(client.socket, byRoom.set(room, list));
  const stop = watchPresence(client, update, room);
  list.watchers++;
  // A microtask later, so that a component which mounts in this one's place need not ask again.
  return () =>
    queueMicrotask(() => {
      stop();
      if (!--list.watchers) byRoom.delete(room);
    });
}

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
  const { socket } = client;
  return useSyncExternalStore(
    useCallback((changed) => subscribe(client as Client, room, changed), [client, socket, room]),
    () => lists.get(client.socket)?.get(room)?.members ?? NOBODY,
    () => NOBODY,
  ) as PresenceMember<Controller>[];
}
