import type { Server } from 'socket.io';
import type { Settings } from '../schema';

export interface Snapshot {
  /** Grows with each save. Two processes' events can overtake each other, so keep the highest. */
  revision: number;
  settings: Settings;
}

export interface Store {
  load(): Promise<Snapshot>;
  /** Merges in one atomic step, so that concurrent saves lose none of each other's changes. */
  save(changes: Partial<Settings>): Promise<Snapshot>;
}

/** Where the settings are kept, and how events reach the other processes. */
export interface Backend extends Store {
  /** Gives `io` its adapter. `onGap` runs after a time in which events may have been lost. */
  attach?(io: Server, onGap: () => void): Promise<void> | void;
  close?(): Promise<void>;
}

/** From the clock, so that a store that starts afresh outranks what the pages still show. */
export function firstRevision(): number {
  return Date.now() * 1000;
}
