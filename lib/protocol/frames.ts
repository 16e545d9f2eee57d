import { isRecord } from '../helpers/records';
import type { Failure } from './errors';
import type { Table } from './rich/table';

/** The Socket.IO event whose one argument is a batch of frames, in both directions. */
export const BATCH_EVENT = '$rpc';

/** Arguments are spread into a call, so their number must stay far below the stack's size. */
export const MAX_ARGUMENTS = 1000;

/** The most items that a stream's consumer may ask for ahead of its reading. */
export const MAX_WINDOW = 1_000_000;

/** The most characters in a cursor. */
export const MAX_CURSOR_LENGTH = 1024;

/**
 * A place in a resumable stream: a number from 0 to 2^53 - 1, or a string of at most 1,024 characters.
 *
 * @example
 * const cursor: Cursor = lastMessage.id;
 */
export type Cursor = string | number;

interface WithTable {
  /** Which parts of the frame's values are rich. */
  y?: Table;
}

/** An argument list with its functions taken out. */
export interface PackedArguments extends WithTable {
  /** The arguments that are not functions. Absent when there are no arguments at all. */
  a?: unknown[];
  /** The positions of the functions, ascending. Absent when there are none. */
  c?: number[];
  /** In the typed client's protocol: for how many milliseconds those functions stay callable. */
  t?: number;
}

/** Asks the peer to run what it has under the name `e`. */
export interface RequestFrame extends PackedArguments {
  i: number;
  e: string;
  /** Opens a stream, of which the server may send this many items. Check it with `isWindow`. */
  w?: number;
  /**
   * The cursor to resume after. Check it with `isCursor`. `null` repeats an opening that gave no
   * item: it starts from the beginning, but only a resumable method may run.
   * Without `w`, it is the ticket of a call that may be repeated.
   */
  k?: Cursor | null;
  /** Marks the repeat of a call that has a ticket. */
  p?: 1;
  /** The ids of finished calls, whose receipts may be dropped. */
  d?: number[];
}

/** Asks for a ticket, and names the key `h` under which this socket's receipts are kept. */
export interface HelloFrame {
  i: number;
  h: string;
}

/** Calls the function that the peer sent at position `f` of its frame `r`. */
export interface CallbackFrame extends PackedArguments {
  i: number;
  r: number;
  f: number;
  /** The functions of this frame take rich values. */
  z?: 1;
}

/** Asks whether the controller has `richValues`. If so, the result has `z` too. */
export interface QuestionFrame {
  i: number;
  z: 1;
}

/** Settles request `r` with the value `v` or the failure `x`. Without `r`, it rejects a batch. */
export interface ResultFrame extends WithTable {
  r?: number;
  v?: unknown;
  x?: Failure;
  z?: 1;
}

/** Says that nobody waits for request `q` any more. */
export interface CancelFrame {
  q: number;
}

/** Carries items of stream `r`. A stream's first such frame has none, and says that it is open. */
export interface ItemsFrame extends WithTable {
  /** Absent where the alias `g` stands for it. */
  r?: number;
  s: unknown[];
  /** In each frame of a resumable stream: the last item's cursor, or `null` if `s` is empty. */
  k?: Cursor | null;
  /** In the first frame: the stream is a live value's, and its items are `LiveItem`s. */
  l?: 1;
  /** In the first frame: offers an alias of `r`, so that many clients can get one packet. */
  g?: number;
}

/** Accepts the alias `g` for stream `n`. Later items frames may have it in place of `r`. */
export interface AliasFrame {
  n: number;
  g: number;
}

/** Lets stream `n` send `w` more items. Check `w` with `isWindow`. */
export interface CreditFrame {
  n: number;
  w: number;
}

/** Gives the connection a ticket. `r` names a hello, or a request to send again with it. */
export interface TicketFrame {
  r?: number;
  k: string;
}

export type Frame =
  | RequestFrame
  | CallbackFrame
  | ResultFrame
  | CancelFrame
  | ItemsFrame
  | CreditFrame
  | AliasFrame
  | HelloFrame
  | QuestionFrame
  | TicketFrame;

export type Callback = (...args: unknown[]) => unknown;

export function isId(value: unknown): value is number {
  return Number.isSafeInteger(value);
}

export function isRequestFrame(value: unknown): value is RequestFrame {
  return isRecord(value) && isId(value.i) && typeof value.e === 'string' && hasArguments(value);
}

export function isCallbackFrame(value: unknown): value is CallbackFrame {
  return isRecord(value) && isId(value.i) && isId(value.r) && isId(value.f) && hasArguments(value);
}

/** A bad `w` passes, so that the stream that it names can be refused. */
export function isCreditFrame(value: unknown): value is CreditFrame {
  return isRecord(value) && isId(value.n);
}

export function isWindow(value: unknown): value is number {
  return isId(value) && value > 0 && value <= MAX_WINDOW;
}

export function isCursor(value: unknown): value is Cursor {
  if (typeof value === 'string') return value.length <= MAX_CURSOR_LENGTH;
  return typeof value === 'number' && value >= 0 && value < 2 ** 53;
}

/** Positions are checked against the lists' lengths, so no number in a frame sizes anything. */
function hasArguments({ a = [], c }: Record<string, unknown>): boolean {
  if (!Array.isArray(a)) return false;
  if (c === undefined) return a.length <= MAX_ARGUMENTS;
  if (!Array.isArray(c) || a.length + c.length > MAX_ARGUMENTS) return false;
  let previous = -1;
  for (const position of c as unknown[]) {
    if (!isId(position) || position <= previous) return false;
    previous = position;
  }
  return previous < a.length + c.length;
}

/** Writes `args` into the frame's `a` and `c`. */
export function packArguments<F extends PackedArguments>(frame: F, args: readonly unknown[]): F {
  if (args.length > MAX_ARGUMENTS) throw new RangeError(`More than ${MAX_ARGUMENTS} arguments`);
  args.forEach((argument, position) => {
    frame.a ??= [];
    if (typeof argument === 'function') (frame.c ??= []).push(position);
    else frame.a.push(argument);
  });
  return frame;
}

/** Restores a checked frame's argument list, with `remote(position)` for each function. */
export function unpackArguments(
  { a = [], c }: PackedArguments,
  remote: (position: number) => Callback,
): unknown[] {
  if (!c) return a;
  const args = a.slice();
  for (const position of c) args.splice(position, 0, remote(position));
  return args;
}
