import { useMemo } from 'react';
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
import { useStore } from './use-store';

/**
 * A live value, kept right while the component is mounted. It is `'loading'` again, with no data,
 * when the client changes or the arguments change by value.
 *
 * @example
 * const { data: cards = [], mutate } = useLive(client, 'cards');
 * const move = (id, to) => mutate((all) => moved(all, id, to), () => client.methods.move(id, to));
 */
export function useLive<Controller, Name extends LiveName<Controller>>(
  client: Client<Controller>,
  live: Name | LiveOptions<Name>,
  ...args: LiveArguments<Controller, Name>
): LiveResult<LiveData<Controller, Name>> {
  const { name, skip = false, key } = liveOptionsOf(live);
  const reader = useMemo(
    () => new LiveReader(realClient(client, 'useLive'), name, args),
    [client, valueKey(name, args, key)],
  );
  const source = useMemo(() => reader.source(skip), [reader, skip]);
  const state = useStore(source, skip ? source.get() : LOADING);
  const result = useMemo(() => ({ ...state, mutate: reader.store.mutate }), [state, reader]);
  return result as LiveResult<LiveData<Controller, Name>>;
}
