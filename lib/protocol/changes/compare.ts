import { hasOwn } from '../../helpers/records';
import { applyChange, type Change, type ObjectChange, type Piece, setOwn } from './change';
import { isEqual, isPlain, type Plain, textOf } from './equality';

/** What turns `before` into `after`, or nothing if they are equal. `key` identifies arrays' items. */
export function compare(before: unknown, after: unknown, key: string): Change | undefined {
  if (before === after) return undefined;
  if (Array.isArray(before) && Array.isArray(after)) return compareArrays(before, after, key);
  if (isPlain(before) && isPlain(after)) return compareObjects(before, after, key);
  return isEqual(before, after) ? undefined : { v: after };
}

/** A value that equals `after`, in which each part that `before` has too is that of `before`. */
export function reconcile(before: unknown, after: unknown, key: string): unknown {
  const change = compare(before, after, key);
  return change ? applyChange(before, change) : before;
}

function compareObjects(before: Plain, after: Plain, key: string): Change | undefined {
  let change: ObjectChange | undefined;
  let kept = 0;
  for (const name of Object.keys(after)) {
    const isKept = hasOwn(before, name);
    if (isKept) kept++;
    const inner = isKept ? compare(before[name], after[name], key) : { v: after[name] };
    if (inner) setOwn((change ??= { o: {} }).o, name, inner);
  }
  const names = Object.keys(before);
  if (kept === names.length) return change;
  return { o: {}, ...change, x: names.filter((name) => !hasOwn(after, name)) };
}

function idOf(item: unknown, key: string): unknown {
  return isPlain(item) && hasOwn(item, key) ? item[key] : undefined;
}

/** Returns a function that finds an item's old place: by its id or, without one, by its contents. */
function searchIn(before: unknown[], key: string): (item: unknown, guesses: number[]) => number {
  const nameOf = (item: unknown): string => {
    const id = idOf(item, key);
    return id === undefined ? textOf(item) : `#${textOf(id)}`;
  };
  let places: Map<string, number> | undefined;
  return (item, guesses) => {
    const id = idOf(item, key);
    for (const guess of guesses) {
      if (guess < 0 || guess >= before.length) continue;
      const old = before[guess];
      if (id === undefined ? isEqual(old, item) : isEqual(idOf(old, key), id)) return guess;
    }
    places ??= new Map(before.map((old, index) => [nameOf(old), index]));
    return places.get(nameOf(item)) ?? -1;
  };
}

function compareArrays(before: unknown[], after: unknown[], key: string): Change | undefined {
  // Such as a row's tags.
  if (before.length === after.length && after.every((item, at) => item === before[at]))
    return undefined;
  const find = searchIn(before, key);
  const pieces: Piece[] = [];
  let run: [start: number, count: number] | undefined;
  let next = 0;
  after.forEach((item, position) => {
    // Most items follow the one that they followed, or are as far from the end as they were.
    // Trying next to that place too keeps a run whole in a list whose items repeat.
    const id = idOf(item, key);
    let index =
      id !== undefined && id === idOf(before[next], key)
        ? next
        : find(item, [next, position + before.length - after.length, next + 1, next - 1]);
    // An item that has no id is taken for an edit of the one whose place it has.
    if (index < 0 && next < before.length && id === undefined) index = next;
    const change = index < 0 ? { v: item } : compare(before[index], item, key);
    if (change) {
      run = undefined;
      pieces.push('v' in change ? change : [index, change]);
    } else if (run && index === next) run[1]++;
    else pieces.push((run = [index, 1]));
    if (index >= 0) next = index + 1;
  });
  const isSame = before.length === after.length && (run?.[1] ?? 0) === after.length;
  return isSame ? undefined : { a: pieces };
}
