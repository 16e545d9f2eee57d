import { BATCH_EVENT } from '../../../protocol/frames';
import type { Connection } from '../../socket-io/connection';
import { type EncodedEvent, writeEncoded } from '../../writing';
import type { CallingSocket } from '../calling-socket';

// One item for thousands of streams. Its writes are made in one loop, as a broadcast's are. An
// outbox each would cost a promise and a tick for every connection.

/** What waits here does not count as backlog yet, so a heavier frame takes the outbox. */
export const MAX_FAN_OUT_BYTES = 64 * 1024;

let waiting: { connection: Connection; encoded: EncodedEvent; caller: CallingSocket }[] = [];

/** Writes the packet when the other streams have had their turn. */
export function fanOut(caller: CallingSocket, encoded: EncodedEvent): void {
  if (!waiting.length) void Promise.resolve().then(() => process.nextTick(flushFanOut));
  waiting.push({ connection: caller.socket.conn, encoded, caller });
}

/** It runs ahead of any other frame or packet, to keep the order. */
export function flushFanOut(): void {
  if (!waiting.length) return;
  const writes = waiting;
  waiting = [];
  for (const { connection, encoded, caller } of writes) {
    try {
      writeEncoded(connection, encoded);
    } catch (error) {
      // A listener of the engine's events threw, and the others must still be served.
      caller.report(error, BATCH_EVENT);
    }
  }
}
