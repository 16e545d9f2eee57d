// A connection's first packet in a turn of the event loop is written at once. Its later ones stay in
// Engine.IO's own queue, and so keep their order and callbacks, and leave together when the turn ends.
import { performance } from 'node:perf_hooks';
import { type Connection, flushEarly, flushPackets, type Packet } from '../socket-io/connection';
import { asUntouchedWebSocket, type EngineSocket } from '../socket-io/websocket';
import { atEndOfTurn, hasSleptSinceAsked } from './event-loop';
import { MAX_JOINED_BYTES } from './frames';
import { sendInOneWrite } from './one-write';

/** In a turn that goes on for longer, the next connection to be written to lets the packets go. */
const MAX_WAIT_MS = 20;

/** The turn in which the connection last wrote. */
const WROTE_IN = Symbol('wrote in turn');
const GATHERED = Symbol('gathered');

/** How far one queue has been looked through. */
interface Gathered {
  packets: Packet[];
  count: number;
  size: number;
}

interface Gathering extends EngineSocket {
  [WROTE_IN]: number;
  [GATHERED]: Gathered | undefined;
}

const asConnection = (gathering: Gathering): Connection => gathering as unknown as Connection;

let turn = 1;
let isEndScheduled = false;
let waiting: Gathering[] = [];
let waitingSince = 0;
let flushesAtExit = false;

/** A listener of the engine's events may throw, and the other connections must still be served. */
function flushWaiting(flush: (connection: Connection) => void): void {
  const connections = waiting;
  waiting = [];
  let next = 0;
  try {
    while (next < connections.length) {
      const connection = connections[next++]!;
      connection[GATHERED] = undefined;
      connection[WROTE_IN] = turn;
      flush(asConnection(connection));
    }
  } finally {
    if (next < connections.length) waiting = connections.slice(next).concat(waiting);
  }
}

/**
 * These writes count as the first of the next turn, so a connection that stays busy makes one a
 * turn. That turn is made to end too: the loop does not sleep in it, and a quiet server starts afresh.
 */
function endTurn(): void {
  // Stays a small integer, which V8 stores without an allocation.
  turn = (turn % 0x3fffffff) + 1;
  isEndScheduled = false;
  if (!waiting.length) return;
  scheduleEnd();
  flushWaiting(flushPackets);
}

function scheduleEnd(): void {
  if (isEndScheduled) return;
  isEndScheduled = true;
  atEndOfTurn(endTurn);
}

/**
 * The first write after the event loop has slept is mostly a lone answer. It is not noted, since to
 * learn when its turn ends would add some percent to the cost of that call.
 */
function noteWrite(connection: Gathering): void {
  if (!isEndScheduled && hasSleptSinceAsked()) return;
  connection[WROTE_IN] = turn;
  scheduleEnd();
}

function flushIfOverdue(): void {
  if (waiting.length && performance.now() - waitingSince > MAX_WAIT_MS) flushWaiting(flushEarly);
}

function startGathering(connection: Gathering): Gathered {
  if (!connection[GATHERED] && waiting.push(connection) === 1) waitingSince = performance.now();
  return (connection[GATHERED] = { packets: connection.writeBuffer, count: 0, size: 0 });
}

function copyBytes(data: ArrayBufferView | ArrayBuffer): Buffer {
  return Buffer.from(
    ArrayBuffer.isView(data)
      ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
      : new Uint8Array(data),
  );
}

/** Whether the connection's packets can wait. Too many cannot, so gathering never backs a client up. */
function gather(connection: Gathering): boolean {
  const packets = connection.writeBuffer;
  let gathered = connection[GATHERED];
  if (gathered?.packets !== packets) gathered = startGathering(connection);
  for (; gathered.count < packets.length; gathered.count++) {
    const packet = packets[gathered.count]!;
    const { data = '' } = packet;
    gathered.size += typeof data === 'string' ? data.length : data.byteLength;
    if (!(gathered.size <= MAX_JOINED_BYTES)) return false;
    // The application may use its buffer again in a later callback of this turn.
    if (typeof data !== 'string') packet.data = copyBytes(data);
  }
  return true;
}

function flush(this: Gathering): void {
  if (!this.transport.writable || !this.writeBuffer.length) return;
  const isFirst = this[WROTE_IN] !== turn;
  const isNewToTurn = !this[GATHERED];
  if (isFirst || this.readyState !== 'open' || !gather(this)) {
    noteWrite(this);
    flushPackets(asConnection(this));
  }
  if (isNewToTurn) flushIfOverdue();
}

/** `io.close()` discards what is queued. */
function close(this: Gathering, discard?: boolean): void {
  flushPackets(asConnection(this));
  (Object.getPrototypeOf(this) as EngineSocket).close.call(this, discard);
}

/** Does nothing to a connection that lacks what this needs, or that gathers already. */
export function gatherWrites(connection: Connection): void {
  const engineSocket = asUntouchedWebSocket(connection);
  if (!engineSocket) return;
  Object.assign(engineSocket, { flush, close, [WROTE_IN]: 0, [GATHERED]: undefined });
  engineSocket.transport.send = sendInOneWrite;
  if (flushesAtExit) return;
  flushesAtExit = true;
  process.once('exit', () => {
    flushWaiting(flushEarly);
    // For what later `exit` listeners emit.
    turn++;
  });
}
