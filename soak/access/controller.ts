import { existsSync, writeFileSync } from 'node:fs';
import type { SetupController } from 'socket.io-driver';
import { authenticated, authorized } from 'socket.io-driver/realtime';

export const INTERVAL = 4000;

// A member has been removed if there is a file of that name beside the chat's database.
const markOf = (database: string, member: string): string => `${database}-removed-${member}`;

export function removeMember(database: string, member: string): void {
  writeFileSync(markOf(database, member), '');
}

/** Boards for members only. `noteRun` writes a call's number to the ledger. */
export function setUpBoards(
  setup: SetupController,
  database: string,
  noteRun: (n: number) => void,
): void {
  setup('/boards/:id', {
    extends: [
      authenticated({ verify: ({ name }) => ({ user: { id: name as string } }) }),
      authorized({
        allow: async (socket) => !existsSync(markOf(database, socket.data.user.id)),
        interval: INTERVAL,
      }),
    ],
    methods: {
      work({ n }: { n: number }) {
        noteRun(n);
        return { n };
      },
    },
  });
}
