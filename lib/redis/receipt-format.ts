import { isArrayBuffer } from 'node:util/types';
import type { ReceiptStore } from '../index';

// Version 1 of what is kept in Redis, which receipt-scripts.ts lays out. Nodes of different releases
// share it: a change that an older one would misread needs a new version, beside this one.

export const VERSION = 'v1';

export const ANSWER_PREFIX = 'answer:';

export type Answer = NonNullable<Parameters<ReceiptStore['finish']>[1]>;

type Path = (string | number)[];
type Container = Record<string | number, unknown>;

/** JSON, with each piece of binary data moved to `binary` and a `null` in its place. */
export function encodeAnswer({ value, failure, table }: Answer): string {
  const binary: [Path, string][] = [];
  const path: Path = [];

  function withoutBinary(item: unknown, key: string | number): unknown {
    if (typeof item !== 'object' || item === null) return item;
    const bytes = bytesOf(item);
    if (bytes) return (binary.push([[...path, key], bytes.toString('base64')]), null);
    path.push(key);
    const copy = Array.isArray(item)
      ? item.map(withoutBinary)
      : Object.fromEntries(Object.entries(item).map(([k, it]) => [k, withoutBinary(it, k)]));
    path.pop();
    return copy;
  }

  const answer = failure
    ? { failure: withoutBinary(failure, 'failure'), table }
    : { value: withoutBinary(value, 'value'), table };
  return ANSWER_PREFIX + JSON.stringify(binary.length ? { ...answer, binary } : answer);
}

export function decodeAnswer(text: string): Answer {
  const answer = JSON.parse(text.slice(ANSWER_PREFIX.length)) as Container;
  for (const [path, base64] of (answer.binary ?? []) as [Path, string][]) {
    let parent = answer;
    for (const [index, key] of path.entries()) {
      if (!Object.hasOwn(parent, key)) throw new Error('A receipt in Redis is damaged');
      if (index < path.length - 1) parent = parent[key] as Container;
      else parent[key] = Buffer.from(base64, 'base64');
    }
  }
  const { value, failure, table } = answer as Partial<Answer>;
  return { value, failure, ...(table ? { table } : {}), bytes: text.length };
}

function bytesOf(item: object): Buffer | undefined {
  if (ArrayBuffer.isView(item)) return Buffer.from(item.buffer, item.byteOffset, item.byteLength);
  return isArrayBuffer(item) ? Buffer.from(item) : undefined;
}
