import type { EventEmitter } from 'node:events';
import {
  bytesBeingWritten,
  bytesQueuedNatively,
  type Connection,
  flushEarly,
  type Packet,
  unsentPacketsOf,
} from '../socket-io/connection';
import { atEndOfTurn } from './event-loop';

/** A packet's rough cost in V8's heap, beside its data. */
const QUEUED_PACKET_BYTES = 256;

/** How often a queue is looked at whose engine does not tell when it empties. */
const NATIVE_QUEUE_CHECK_MS = 10;

/** The engine only adds to a queue, and starts a new one when it writes. So each packet is counted once. */
const tallies = new WeakMap<readonly Packet[], { counted: number; bytes: number }>();

function memoryOf(packets: readonly Packet[]): number {
  if (!packets.length) return 0;
  let tally = tallies.get(packets);
  if (!tally) tallies.set(packets, (tally = { counted: 0, bytes: 0 }));
  for (; tally.counted < packets.length; tally.counted++) {
    const { data = '' } = packets[tally.counted]!;
    // One character past Latin-1 makes V8 keep a whole string at two bytes each.
    tally.bytes +=
      QUEUED_PACKET_BYTES + (typeof data === 'string' ? 2 * data.length : data.byteLength);
  }
  return tally.bytes;
}

function queuedBytesOf(connection: Connection): number {
  return memoryOf(unsentPacketsOf(connection)) + bytesQueuedNatively(connection);
}

/** The estimated memory of all output that has not reached the operating system. */
export function backlogOf(connection: Connection): number {
  return queuedBytesOf(connection) + bytesBeingWritten(connection);
}

/**
 * Whether more than `limit` bytes wait for the client to read. A client that reads is not to blame
 * for one large write that is under way, nor for packets that were only being gathered.
 */
export function hasUnreadPast(connection: Connection, limit: number): boolean {
  if (queuedBytesOf(connection) <= limit) return false;
  flushEarly(connection);
  return queuedBytesOf(connection) > limit;
}

const waiting = new WeakMap<Connection, Set<() => void>>();

/** One set of listeners on the connection, however many wait for it. */
function watch(connection: Connection): Set<() => void> {
  const listeners = new Set<() => void>();
  let transport: EventEmitter | undefined;
  let timer: NodeJS.Timeout | undefined;
  let due = false;

  // Later, because the engine emits its events in the middle of a write.
  function checkSoon(): void {
    if (!due) atEndOfTurn(check);
    due = true;
  }

  function check(): void {
    due = false;
    clearTimeout(timer);
    transport?.off('drain', checkSoon);
    if (listeners.size && connection.readyState !== 'closed' && backlogOf(connection)) {
      // An upgrade replaces the transport.
      transport = connection.transport.on('drain', checkSoon);
      if (bytesQueuedNatively(connection)) timer = setTimeout(checkSoon, NATIVE_QUEUE_CHECK_MS);
      return;
    }
    connection.off('drain', checkSoon).off('close', checkSoon);
    waiting.delete(connection);
    for (const listener of listeners) listener();
  }

  connection.on('drain', checkSoon).on('close', checkSoon);
  waiting.set(connection, listeners);
  checkSoon();
  return listeners;
}

/**
 * Calls `listener` once, when the backlog is empty or the connection has closed, and never before
 * the end of this turn of the event loop. The function returned cancels that.
 */
export function whenDrained(connection: Connection, listener: () => void): () => void {
  const listeners = waiting.get(connection) ?? watch(connection);
  listeners.add(listener);
  return () => void listeners.delete(listener);
}
