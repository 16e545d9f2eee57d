import { useClient, useLive, usePresence, useStatus } from 'socket.io-driver/vue';
import { computed, ref } from 'vue';
import type { Card, CardChanges, Session } from '../model';
import type { BoardController } from '../server/controller';

/** All that the page has to do with the server. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- inferred from the controller
export function useBoard({ board, token }: Session) {
  const client = useClient<BoardController>(`/boards/${board}`, {
    retry: true,
    // A change waits for a connection, however long that takes.
    timeout: Infinity,
    // WebSocket alone needs no sticky sessions.
    socket: { auth: { token }, transports: ['websocket'] },
  });
  const cards = useLive(client, 'cards');
  const members = useLive(client, 'members');
  const online = usePresence(client);
  const problem = ref('');

  function report(change: Promise<unknown>): void {
    problem.value = '';
    change.catch(
      (error: Error) => (problem.value = `Your change may not be saved: ${error.message}`),
    );
  }

  // Each change is shown at once, and may be applied to cards that have it already.
  return {
    status: useStatus(client),
    refusal: () => client.value.refusal,
    cards: cards.data,
    members: members.data,
    online: computed(() => online.value.map(({ key }) => key)),
    problem,
    addCard: (card: Card) =>
      report(
        cards.mutate(
          (all) => (all.some(({ id }) => id === card.id) ? all : [...all, card]),
          () => client.value.methods.addCard(card),
        ),
      ),
    changeCard: (id: string, changes: CardChanges) =>
      report(
        cards.mutate(
          (all) => all.map((card) => (card.id === id ? { ...card, ...changes } : card)),
          () => client.value.methods.changeCard(id, changes),
        ),
      ),
    deleteCard: (id: string) =>
      report(
        cards.mutate(
          (all) => all.filter((card) => card.id !== id),
          () => client.value.methods.deleteCard(id),
        ),
      ),
    removeMember: (name: string) => report(client.value.methods.removeMember(name)),
  };
}
