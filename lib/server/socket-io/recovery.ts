import type { Namespace, Socket } from 'socket.io';
import { writeEvent } from './socket';

type Adapter = Namespace['adapter'];
type Stored = Awaited<ReturnType<Adapter['restoreSession']>>;

export interface Built {
  socket: Socket;
  stored?: StoredSession;
}

/** The session that a socket was recovered from. */
export class StoredSession {
  constructor(
    private readonly adapter: Adapter,
    private readonly first: Stored,
    private readonly offset: string,
  ) {}

  /** Stores it again for a later attempt. The Redis Streams adapter deletes what it reads. */
  keep(): void {
    const { sid, pid, rooms, data } = this.first;
    try {
      this.adapter.persistSession({ sid, pid, rooms, data });
    } catch {
      // A guard has put something in `data` that the adapter cannot store. The client starts anew.
    }
  }

  /** Socket.IO's own adapter would restore these rooms again, even after a deliberate disconnection. */
  forget(): void {
    (this.adapter as { sessions?: Map<string, unknown> }).sessions?.delete?.(this.first.pid);
  }

  /** The packets that the socket has missed, with those that were sent while its guards ran. */
  async missedPackets(): Promise<unknown[][]> {
    // In a turn of its own, no other promise can broadcast between this read and the connecting.
    await new Promise(setImmediate);
    try {
      return ((await this.adapter.restoreSession(this.first.pid, this.offset)) ?? this.first)
        .missedPackets;
    } catch {
      return this.first.missedPackets;
    }
  }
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
  let first: Stored | undefined;
  adapter.restoreSession = async (...args) => {
    first = await restore.apply(adapter, args);
    return (first && { ...first, missedPackets: [] }) as Stored;
  };
  // `create` asks the adapter before its first await, so no other connection meets the substitute.
  const creating = create();
  adapter.restoreSession = restore;
  const socket = await creating;
  if (!first || !socket.recovered) return { socket };
  const stored = new StoredSession(adapter, first, offset);
  stored.keep();
  return { socket, stored };
}

/** Whether the adapter is Socket.IO's own, which keeps sessions and packets in its namespace. */
export function recoversFromMemory(adapter: Adapter): boolean {
  return Array.isArray((adapter as { packets?: unknown }).packets);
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
