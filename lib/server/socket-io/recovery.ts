import type { Namespace, Socket } from 'socket.io';
import { writeEvent } from './socket';

type Adapter = Namespace['adapter'];
type Stored = Awaited<ReturnType<Adapter['restoreSession']>>;

export interface Built {
  socket: Socket;
  /** For a recovered socket: yields the packets that it has missed, up to this moment. */
  missed?: () => Promise<unknown[][]>;
}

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
): Promise<Built> {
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
  if (!first || !socket.recovered) return { socket };

  // Asking again adds what was broadcast while the guards ran.
  const missed = async (): Promise<unknown[][]> => {
    const again = await restoreAgain(adapter, first, offset).catch(() => null);
    return (again ?? first).missedPackets;
  };
  return { socket, missed };
}

export function replay(socket: Socket, packets: unknown[][]): void {
  for (const data of packets) {
    try {
      writeEvent(socket, data);
    } catch {
      // The adapter stores a packet before encoding it. This one failed its sender already.
    }
  }
}
