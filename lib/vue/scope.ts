import {
  computed,
  type ComputedRef,
  getCurrentInstance,
  hasInjectionContext,
  inject,
  onMounted,
  shallowRef,
  ssrContextKey,
  triggerRef,
  watch,
} from 'vue';
import type { Store } from '../client';
import type { Stop } from '../client/listening';
import { soon } from '../client/stores/store';

/** Vue never ends a scope on the server, so nothing may start there. */
export function isServerRendering(): boolean {
  if (!hasInjectionContext()) return false;
  // An app's Pinia stores may be made ahead of its rendering, as by a router's guard.
  if (!getCurrentInstance() && typeof window === 'undefined') return true;
  return inject(ssrContextKey, null) !== null;
}

/**
 * Runs `start` for each value of `source`, and stops it with the next value or with the scope. It waits
 * for the end of Vue's update, when all that is leaving has left and the page is not yet painted.
 */
export function whileCurrent<Value>(
  source: ComputedRef<Value>,
  start: (value: Value) => Stop,
): void {
  if (isServerRendering()) return;
  watch(
    source,
    async (value, _old, onCleanup) => {
      const run: { isOver?: true; stop?: Stop } = {};
      onCleanup(() => {
        run.isOver = true;
        run.stop?.();
      });
      await Promise.resolve();
      if (!run.isOver) run.stop = start(value);
    },
    { immediate: true },
  );
}

/** @param onServer Gives the state during server rendering and hydration. */
export function useStore<State>(
  store: ComputedRef<Store<State>>,
  onServer: () => State,
): ComputedRef<State> {
  // Only a component that hydrates has its element before it is mounted.
  const isHydrating = !!getCurrentInstance()?.vnode.el && !getCurrentInstance()?.isMounted;
  const showsServerState = shallowRef(isHydrating || isServerRendering());
  if (isHydrating) onMounted(() => (showsServerState.value = false));
  const changes = shallowRef();
  // Reading it now makes a mistake in the arguments throw from the composable.
  void store.value;
  whileCurrent(store, ({ subscribe }) => {
    const stop = subscribe(() => triggerRef(changes));
    // A component that takes this one's place subscribes only after the update.
    return () => soon(stop);
  });
  return computed(() => {
    void changes.value;
    return showsServerState.value ? onServer() : store.value.get();
  });
}
