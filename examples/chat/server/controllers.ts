import type { Server } from 'socket.io';
import { currentCall, defineController, driver, type DriverOptions } from 'socket.io-driver';
import { authenticated, feed, presence, wake } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { type History, isRoom, MAX_TEXT_LENGTH, type Message, type User } from '../model';
import { reply } from './bot';

declare module 'socket.io-driver' {
  interface Checks {
    strict: true;
  }
}

export interface Services {
  history: History;
  /** Gives nothing for a token that is not valid. */
  verify(token: unknown): Promise<{ user: User; expiresAt: number } | undefined>;
  receipts: DriverOptions['receipts'];
}

const text = z.string().trim().min(1).max(MAX_TEXT_LENGTH);

/** Sets the chat's controllers up on `io`. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the page's types are inferred from it
export function setUpChat(io: Server, { history, verify, receipts }: Services) {
  const setupController = driver(io, { receipts, limits: { callsPerSecond: 50 } });

  const member = defineController({
    extends: [
      authenticated({ verify: ({ token }) => verify(token) }),
      presence({
        meta: (socket) => ({ name: socket.data.user.name }),
        input: z.object({ typing: z.boolean() }),
      }),
    ],
  });

  const rooms = setupController('/rooms/:room', {
    description: 'One room of the chat.',
    extends: [member],
    guard: (socket) => isRoom(socket.params.room),
    methods: {
      messages: feed({
        start: ({ params }) => history.startOf(String(params.room)),
        read: ({ after = 0, params }) => history.after(String(params.room), after),
        cursor: (message: Message) => message.id,
      }),

      send: {
        description: 'Stores a message, and answers with its id.',
        input: z.object({ key: z.string().max(64), text }),
        output: z.number(),
        handler(message) {
          const { id: authorId, name: author } = this.data.user;
          const id = history.add(this.params.room, { ...message, authorId, author });
          wake(this.nsp, 'messages');
          return id;
        },
      },

      askBot: {
        description: "The bot's reply, a word at a time. Only the caller sees it.",
        input: text,
        output: z.string(),
        handler(question) {
          const { room } = this.params;
          return reply(question, history.after(room, history.startOf(room)), currentCall().signal);
        },
      },
    },
  });

  return { setupController, rooms };
}

export type RoomController = ReturnType<typeof setUpChat>['rooms'];
