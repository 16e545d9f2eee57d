import { appendFileSync, closeSync, openSync, readSync, statSync } from 'node:fs';

// The database that the nodes share: a file of lines of one width, which outlives any of them.

const WIDTH = 10;

export const LATEST = 20;

export interface Message {
  /** Its place, from 1. */
  id: number;
  /** The number of the call that posted it. */
  n: number;
}

export function addMessage(file: string, n: number): void {
  appendFileSync(file, `${String(n).padStart(WIDTH - 1)}\n`);
}

export function messagesAfter(file: string, after: number, most: number): Message[] {
  const buffer = Buffer.alloc(most * WIDTH);
  const descriptor = openSync(file, 'r');
  const length = readSync(descriptor, buffer, 0, buffer.length, after * WIDTH);
  closeSync(descriptor);
  const lines = buffer.toString('latin1', 0, length).split('\n').slice(0, -1);
  return lines.map((line, index) => ({ id: after + index + 1, n: Number(line) }));
}

/** What the live value holds: rows come at its end, and leave at its start. */
export function latestMessages(file: string): Message[] {
  const count = Math.floor(statSync(file).size / WIDTH);
  return messagesAfter(file, Math.max(count - LATEST, 0), LATEST);
}
