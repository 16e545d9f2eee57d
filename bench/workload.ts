// What the servers and the load generator agree on.

export const NAMESPACE = '/bench';
export const NEWS = '/news';
/** Where a server that stands for two nodes serves each. */
export const NODE_PATHS = ['/first/', '/second/'];
export const TOKEN = 'let-me-in';
/** Calls under way at once, in the cases that have more than one. */
export const IN_FLIGHT = 32;

export interface Message {
  id: number;
  text: string;
  tags: string[];
}

export type Ack = (answer: unknown) => void;

/** Which controller a server sets up. */
export interface Plan {
  /**
   * `pipeline` adds a guard, three middlewares and a schema; `broadcast` adds `announce`, `stream` adds `items`,
   * and `dates` adds `rows`. A `table` has contenders of its own.
   */
  kind: 'echo' | 'pipeline' | 'broadcast' | 'stream' | 'dates' | 'table';
  methods: number;
  table?: TablePlan;
}

export interface TablePlan {
  /** What each write does. An `append` is served as a feed, and the others as a live value. */
  write: 'append' | 'edit' | 'move' | 'reverse';
  /** Before the first write. */
  rows: number;
  /** The length of an appended row's text, if not a message's. */
  textLength?: number;
}

export interface DatedRow extends Message {
  createdAt: Date;
  dueAt: Date;
}

export function datedRows(): DatedRow[] {
  const onDay = (day: number): Date => new Date(Date.UTC(2026, 0, day, 12));
  return Array.from({ length: 100 }, (_, id) => ({
    ...messageOf(id),
    createdAt: onDay(id),
    dueAt: onDay(id + 7),
  }));
}

export function messageOf(id: number): Message {
  return { id, text: 'A small message to echo', tags: ['one', 'two'] };
}

/** A controller's methods are these and one more: `touch`, `announce` or `items`. */
export function echoNames({ methods }: Plan): string[] {
  return Array.from({ length: methods - 1 }, (_, index) => `echo${index}`);
}
