import { setTimeout as sleep } from 'node:timers/promises';
import type { SetupController } from 'socket.io-driver';
import { feed, presence, wake } from 'socket.io-driver/realtime';
import { addMessage, type Message, messagesAfter } from './messages';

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
      async post(n: number, delay: number) {
        noteRun(n);
        addMessage(file, n);
        wake(this.nsp, 'messages');
        if (delay) await sleep(delay);
        return { n };
      },
    },
  });
}
