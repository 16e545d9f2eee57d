import { computed, type ComputedRef, type MaybeRefOrGetter } from 'vue';
import type { Client } from '../client';
import { realClient } from '../client/attachment';
import { liveOptionsOf, LiveReader } from '../client/stores/live-store';
import type {
  LiveArguments,
  LiveData,
  LiveName,
  LiveOptions,
  LiveResult,
} from '../client/stores/live-types';
import { LOADING } from '../client/stores/live-view';
import { valueKey } from '../client/stores/value-key';
import { clientRef, memo, type NameIn, plainValue, type Sources } from './arguments';
import { useStore } from './scope';

/**
 * What `useLive` returns.
 *
 * @example
 * const count = ({ data }: LiveRefs<Card[]>) => data.value?.length ?? 0;
 */
export interface LiveRefs<Data> extends Pick<LiveResult<Data>, 'mutate'> {
  /** The latest value, with the changes of `mutate` on top. It stays when the status changes. */
  data: ComputedRef<Data | undefined>;
  /** As a live store's, or `'idle'` while it is skipped. */
  status: ComputedRef<LiveResult<Data>['status']>;
  /** Why it has ended, while the status is `'error'`. */
  error: ComputedRef<LiveResult<Data>['error']>;
}

/**
 * A live value, kept right until the scope ends. It is `'loading'` again, with no data, when the
 * client changes or the arguments change by value.
 *
 * @typeParam Given The name or the options, perhaps in a ref or a getter.
 * @example
 * const { data: cards, mutate } = useLive(client, 'cards');
 * const move = (id, to) => mutate((all) => moved(all, id, to), () => client.value.methods.move(id, to));
 */
export function useLive<
  Controller,
  Given extends MaybeRefOrGetter<LiveName<Controller> | LiveOptions<LiveName<Controller>>>,
>(
  client: MaybeRefOrGetter<Client<Controller>>,
  live: Given,
  ...args: Sources<LiveArguments<Controller, NameIn<Given>>>
): LiveRefs<LiveData<Controller, NameIn<Given>>> {
  const source = clientRef(client);
  const options = computed(() => liveOptionsOf(plainValue<string | LiveOptions>(live)));
  const values = computed(() => (args as unknown[]).map(plainValue));
  const reader = memo(
    () => [source.value, valueKey(options.value.name, values.value, options.value.key)],
    () => new LiveReader(realClient(source.value, 'useLive'), options.value.name, values.value),
  );
  const skip = computed(() => !!options.value.skip);
  const store = computed(() => reader.value.source(skip.value));
  const state = useStore(store, () => (skip.value ? store.value.get() : LOADING));
  const refs: LiveRefs<unknown> = {
    data: computed(() => state.value.data),
    status: computed(() => state.value.status),
    error: computed(() => state.value.error),
    mutate: (change, call) => reader.value.store.mutate(change, call),
  };
  return refs as LiveRefs<LiveData<Controller, NameIn<Given>>>;
}
