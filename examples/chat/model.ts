// What the server and the page both know.

export const ROOMS = {
  general: 'Anything that concerns everyone',
  design: 'Sketches, drafts and opinions',
  random: 'Everything else',
};

export type RoomName = keyof typeof ROOMS;

export const isRoom = (name: string): name is RoomName => Object.hasOwn(ROOMS, name);

export const MAX_NAME_LENGTH = 24;
export const MAX_TEXT_LENGTH = 2000;

export interface User {
  id: string;
  name: string;
}

/** What signing in gives. The refresh token buys the short-lived tokens that sockets take. */
export interface Session {
  user: User;
  refreshToken: string;
}

export interface Message {
  /** Rises in the order in which messages are stored. */
  id: number;
  /** Chosen by the sender's page, which knows its own message by it. */
  key: string;
  authorId: string;
  author: string;
  text: string;
  sentAt: number;
}

/** The stored messages. */
export interface History {
  add(room: string, message: Omit<Message, 'id' | 'sentAt'>): number;
  /** The next page of a room's messages, oldest first. */
  after(room: string, id: number): Message[];
  /** The id after which a room's latest page begins. */
  startOf(room: string): number;
}
