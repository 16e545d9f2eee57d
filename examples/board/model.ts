// What the server and the page share.

export const LANES = ['todo', 'doing', 'done'] as const;
export const MAX_TITLE_LENGTH = 200;
export const MAX_NAME_LENGTH = 30;
/** It is part of a namespace's name. */
export const BOARD_PATTERN = '[a-z0-9\\-]{1,30}';

export type Lane = (typeof LANES)[number];

export interface Card {
  id: string;
  title: string;
  lane: Lane;
  /** A lane shows its cards in rising order of this. */
  position: number;
  dueAt: Date | null;
}

export type CardChanges = Partial<Omit<Card, 'id'>>;

export interface Session {
  name: string;
  board: string;
  token: string;
}
