import type { Server } from 'socket.io';
import { ControllerError, driver, richValues } from 'socket.io-driver';
import {
  authenticated,
  authorized,
  live,
  presence,
  recheck,
  wake,
} from 'socket.io-driver/realtime';
import type { CardChanges } from '../model';
import { inTurn } from './in-turn';
import { boardName, cardChanges, cardId, memberName, newCard } from './inputs';
import type { Queries } from './queries';

declare module 'socket.io-driver' {
  interface Checks {
    strict: true;
  }
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the page's types are inferred from it
export function setUpBoards(io: Server, db: Queries) {
  const setupController = driver(io, { receipts: true, limits: { pendingCalls: 1000 } });
  const use = inTurn();

  /** For the method, and for the HTTP route. */
  async function changeCard(board: string, id: string, changes: CardChanges): Promise<void> {
    const exists = await db.changeCard(board, id, changes);
    if (!exists) throw new ControllerError('NOT_FOUND', 'That card has been deleted');
    await wake(boards.of(`/boards/${board}`).namespace, 'cards');
  }

  const boards = setupController('/boards/:board', {
    extends: [
      richValues,
      authenticated({
        async verify({ token }) {
          const name = await db.nameOf(token);
          if (name === undefined)
            throw new ControllerError('SIGNED_OUT', 'Your session has ended.');
          return { user: { id: name } };
        },
      }),
      authorized({
        allow: async ({ params, data }) =>
          boardName.safeParse(params.board).success &&
          !!(await db.roleOf(params.board!, data.user.id)),
      }),
      presence(),
    ],
    methods: {
      cards: live({ read: ({ params }) => db.cards(params.board!) }),
      members: live({ read: ({ params }) => db.members(params.board!), key: 'name' }),

      addCard: {
        use,
        input: newCard,
        async handler(card) {
          await db.addCard(this.params.board, card);
          await wake(this.nsp, 'cards');
        },
      },
      changeCard: {
        use,
        input: [cardId, cardChanges],
        handler(id, changes) {
          return changeCard(this.params.board, id, changes);
        },
      },
      deleteCard: {
        use,
        input: cardId,
        async handler(id) {
          await db.deleteCard(this.params.board, id);
          await wake(this.nsp, 'cards');
        },
      },
      removeMember: {
        input: memberName,
        async handler(name) {
          if ((await db.roleOf(this.params.board, this.data.user.id)) !== 'owner') {
            throw new ControllerError('UNAUTHORIZED', 'Only the owner can remove a member');
          }
          await db.removeMember(this.params.board, name);
          await Promise.all([recheck(this.nsp, name), wake(this.nsp, 'members')]);
        },
      },
    },
  });

  /** Lets someone in, before they have a socket. */
  async function enter(board: string, name: string): Promise<void> {
    await db.enter(board, name);
    await wake(boards.of(`/boards/${board}`).namespace, 'members');
  }

  return { setupController, boards, changeCard, enter };
}

export type Boards = ReturnType<typeof setUpBoards>;
export type BoardController = Boards['boards'];
