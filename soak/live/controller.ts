import { setTimeout as sleep } from 'node:timers/promises';
import type { SetupController } from 'socket.io-driver';
import { feed, live, presence, wake } from 'socket.io-driver/realtime';
import { addMessage, latestMessages, type Message, messagesAfter } from './messages';

/** A chat on `/live`. `noteRun` writes a call's number to the ledger. */
export function setUpChat(
  setup: SetupController,
  file: string,
  noteRun: (n: number) => void,
): void {
  setup('/live', {
    extends: [presence({ key: (socket) => socket.handshake.auth.name, nodeTimeout: 3000 })],
    methods: {
      messages: feed({
        read: ({ after = 0 }) => messagesAfter(file, after, 100),
        cursor: (message: Message) => message.id,
      }),
      latest: live({ read: () => latestMessages(file), pollInterval: 3000 }),
      async post(n: number, delay: number) {
        noteRun(n);
        addMessage(file, n);
        void wake(this.nsp, 'messages');
        void wake(this.nsp, 'latest');
        if (delay) await sleep(delay);
        return { n };
      },
    },
  });
}
