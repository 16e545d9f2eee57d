import { useSyncExternalStore } from 'react';
import type { Store } from '../client';

/** @param onServer The state during server rendering and hydration. */
export function useStore<State>(store: Store<State>, onServer: State): State {
  return useSyncExternalStore(store.subscribe, store.get, () => onServer);
}
