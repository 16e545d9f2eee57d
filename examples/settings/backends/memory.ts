import { defaults } from '../schema';
import { firstRevision, type Snapshot, type Store } from './backend';

export function memoryStore(): Store {
  let current: Snapshot = { revision: firstRevision(), settings: defaults };
  return {
    load: async () => current,
    async save(changes) {
      current = { revision: current.revision + 1, settings: { ...current.settings, ...changes } };
      return current;
    },
  };
}
