import { hasOwn } from '../../helpers/records';
import type { Plain } from './equality';

/** What turns one value into another. See docs/protocol.md. */
export type Change = Replacement | ObjectChange | ArrayChange;

export interface Replacement {
  v?: unknown;
}

export interface ObjectChange {
  /** The properties that are new or have changed. */
  o: Record<string, Change>;
  /** The names of those that are gone. */
  x?: string[];
}

export interface ArrayChange {
  /** The new array, from its first item to its last. */
  a: Piece[];
}

/** Old items as they were, one old item with a change, or a new item. */
export type Piece = [start: number, count: number] | [index: number, change: Change] | Replacement;

/** An item of a live value's stream: the whole value, a change, or whether reads are failing. */
export type LiveItem = { key: string; value?: unknown } | { change: Change } | { stale: boolean };

/** An assignment to `__proto__` would set the prototype. */
export function setOwn(object: Plain, name: string, value: unknown): void {
  if (name !== '__proto__') object[name] = value;
  else {
    const attributes = { value, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(object, name, attributes);
  }
}

/** The value after `change`. It shares its unchanged parts with `before`, which stays as it is. */
export function applyChange(before: unknown, change: Change): unknown {
  if ('a' in change) return applyPieces(before as unknown[], change.a);
  if (!('o' in change)) return change.v;
  const after = { ...(before as Plain) };
  for (const name of change.x ?? []) delete after[name];
  for (const [name, inner] of Object.entries(change.o)) {
    setOwn(after, name, applyChange(hasOwn(after, name) ? after[name] : undefined, inner));
  }
  return after;
}

// Not `flatMap`, which takes many times as long over a long list.
function applyPieces(before: unknown[], pieces: Piece[]): unknown[] {
  const after = [];
  for (const piece of pieces) {
    if (!Array.isArray(piece)) {
      after.push(piece.v);
      continue;
    }
    const [index, what] = piece;
    if (typeof what !== 'number') after.push(applyChange(before[index], what));
    else for (const item of before.slice(index, index + what)) after.push(item);
  }
  return after;
}
