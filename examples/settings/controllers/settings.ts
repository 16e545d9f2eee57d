import { defineController } from 'socket.io-driver';
import { backend } from '../backends';
import type { Snapshot } from '../backends/backend';
import { changesSchema } from '../schema';
import { named } from './named';

export const settings = defineController({
  extends: [named],
  events: {} as { data: (snapshot: Snapshot) => void },
  methods: {
    load: () => backend.load(),
    update: {
      input: changesSchema,
      async handler(changes): Promise<Snapshot> {
        const snapshot = await backend.save(changes);
        this.broadcast.emit('data', snapshot);
        for (const [key, value] of Object.entries(changes)) {
          // The other controller's emitter, bound to this client's socket there.
          this.as('/notifications').announce(this.data.name, `set the ${key} to “${value}”`);
        }
        return snapshot;
      },
    },
  },
  emitters: {
    async refresh() {
      this.emit('data', await backend.load());
    },
  },
});
