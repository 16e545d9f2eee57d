import { isBinary, sizeOfBinary } from '../../protocol/snapshot';
import { limitExceeded, type Refusal } from '../support/failures';
import { dropConnection } from '../socket-io/connection';
import { backlogOf, hasUnreadPast } from '../writing';
import type { CallingSocket } from './calling-socket';

// Rough costs in V8's heap. They keep `[{},{},…]` from passing as a small argument.
const SLOT_BYTES = 16;
const OBJECT_BYTES = 64;
const DATE_BYTES = 112;
/** The hash table of an empty `Map` or `Set`. */
const TABLE_BYTES = 64;

/** Above what a healthy connection gathers in one turn of the event loop. */
const PAUSE_BYTES = 512 * 1024;

/** The memory that a decoded value takes, or `Infinity` if it nests deeper than `depth`. */
function sizeOf(value: unknown, depth: number): number {
  if (typeof value === 'string') return SLOT_BYTES + 2 * value.length;
  if (typeof value === 'bigint') return 2 * SLOT_BYTES + (value.toString(16).length >> 1);
  if (typeof value !== 'object' || value === null) return SLOT_BYTES;
  let size = OBJECT_BYTES;
  if (Array.isArray(value)) {
    if (depth < 1) return Infinity;
    for (let i = 0; i < value.length && size < Infinity; i++) size += sizeOf(value[i], depth - 1);
    return size;
  }
  const special = value.constructor === Object ? undefined : sizeOfInstance(value, depth);
  if (special !== undefined) return special;
  if (depth < 1) return Infinity;
  for (const key in value) {
    if (!Object.prototype.hasOwnProperty.call(value, key)) continue;
    size += 2 * key.length + sizeOf((value as Record<string, unknown>)[key], depth - 1);
  }
  return size;
}

/** Binary data and rich values. Any other instance is measured by its properties. */
function sizeOfInstance(value: object, depth: number): number | undefined {
  if (isBinary(value)) return OBJECT_BYTES + sizeOfBinary(value);
  if (value instanceof Date) return DATE_BYTES;
  if (!(value instanceof Map || value instanceof Set)) return undefined;
  const parts = value instanceof Map ? [...value.keys(), ...value.values()] : [...value];
  return OBJECT_BYTES + TABLE_BYTES + value.size * SLOT_BYTES + sizeOf(parts, depth);
}

/** The memory that an argument list takes, or `Infinity` if an argument is nested too deep. */
export function sizeOfArguments({ program: { limits } }: CallingSocket, args: unknown[]): number {
  try {
    return sizeOf(args, limits.depth + 1);
  } catch {
    // The limit is set higher than the stack can follow.
    return Infinity;
  }
}

function takeToken(caller: CallingSocket, rate: number): boolean {
  const now = performance.now();
  const capacity = Math.max(rate, 1);
  const bucket = (caller.calls.bucket ??= { tokens: capacity, filledAt: now });
  bucket.tokens = Math.min(capacity, bucket.tokens + ((now - bucket.filledAt) / 1000) * rate);
  bucket.filledAt = now;
  if (bucket.tokens < 1) return false;
  bucket.tokens--;
  return true;
}

/** The limit that an incoming message of this size is past, if any. */
export function checkMessage(caller: CallingSocket, size: number): Refusal | undefined {
  const { callsPerSecond, depth } = caller.program.limits;
  if (callsPerSecond < Infinity && !takeToken(caller, callsPerSecond)) {
    return limitExceeded('callsPerSecond', `more than ${callsPerSecond} calls per second`);
  }
  if (size < Infinity) return undefined;
  return limitExceeded('depth', `an argument is nested too deep (at most ${depth})`);
}

/** The limit that one more pending call of this size would be past, if any. */
export function checkPending(caller: CallingSocket, size: number): Refusal | undefined {
  const { pendingCalls, pendingBytes } = caller.program.limits;
  if (caller.calls.pending >= pendingCalls) {
    return limitExceeded('pendingCalls', `${pendingCalls} calls are waiting or running`);
  }
  // A lone call always fits: `maxHttpBufferSize` is what bounds it.
  const held = caller.calls.pendingBytes;
  if (!held || held + size <= pendingBytes) return undefined;
  return limitExceeded('pendingBytes', `pending calls hold more than ${pendingBytes} bytes`);
}

/** The limit that one more stream would be past, if any. */
export function checkStreams({ calls, program }: CallingSocket): Refusal | undefined {
  const { streams } = program.limits;
  return calls.streams < streams
    ? undefined
    : limitExceeded('streams', `${streams} streams are open`);
}

/** How much unsent output pauses streams: well short of what drops the client. */
export function pauseThresholdOf(caller: CallingSocket): number {
  return Math.min(PAUSE_BYTES, caller.program.limits.unreadBytes / 4);
}

export function isBackedUp(caller: CallingSocket): boolean {
  return backlogOf(caller.socket.conn) > pauseThresholdOf(caller);
}

/** Drops a client that does not read. Refusing its calls would only queue more for it. */
export function checkBacklog(caller: CallingSocket): void {
  const { unreadBytes } = caller.program.limits;
  if (!caller.socket.connected || !hasUnreadPast(caller.socket.conn, unreadBytes)) return;
  caller.report(limitExceeded('unreadBytes', `${unreadBytes} bytes are unread`), 'unreadBytes');
  dropConnection(caller.socket.conn);
}
