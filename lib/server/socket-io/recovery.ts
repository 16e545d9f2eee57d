import type { Namespace, Socket } from 'socket.io';

type Adapter = Namespace['adapter'];
type Stored = Awaited<ReturnType<Adapter['restoreSession']>>;

/** Yields the packets that a recovered socket has missed, up to the moment it is called. */
export type Missed = () => Promise<unknown[][]>;

async function restoreAgain(adapter: Adapter, stored: Stored, offset: string): Promise<Stored> {
  const { sid, pid, rooms, data } = stored;
  const restore = async (): Promise<Stored> => adapter.restoreSession(pid, offset);
  const kept = await restore().catch(() => null);
  if (kept) return kept;
  // The Redis Streams adapter deletes a session as it reads it.
  adapter.persistSession({ sid, pid, rooms, data });
  return restore();
}

/**
 * A recovered socket is sent the packets it missed as soon as it is built, before any guard could
 * refuse it. They are taken out of the stored session here, to be sent once it is admitted.
 */
export async function withholdMissedPackets(
  adapter: Adapter,
  offset: string,
  create: () => Promise<Socket>,
  withheld: WeakMap<Socket, Missed>,
): Promise<Socket> {
  const restore = adapter.restoreSession;
  let stored: Stored | undefined;
  adapter.restoreSession = async (...args) => {
    stored = await restore.apply(adapter, args);
    return (stored && { ...stored, missedPackets: [] }) as Stored;
  };
  // `create` asks the adapter before its first await, so no other connection meets the substitute.
  const creating = create();
  adapter.restoreSession = restore;
  const socket = await creating;
  const first = stored;
  if (!first || !socket.recovered) return socket;

  // Asking again adds what was broadcast while the guards ran.
  withheld.set(socket, async () => {
    const again = await restoreAgain(adapter, first, offset).catch(() => null);
    return (again ?? first).missedPackets;
  });
  return socket;
}
