import { computed, type ComputedRef, type MaybeRefOrGetter } from 'vue';
import {
  type ArgumentsOf,
  type ItemOf,
  type StreamingClient,
  streamKey,
  type StreamOptions,
  streamOptionsOf,
  StreamReader,
  type StreamState,
} from '../client/stores/stream-store';
import { clientRef, memo, type NameIn, plainValue, type Sources } from './arguments';
import { useStore, whileCurrent } from './scope';

type MethodOf<Streams, Given> = Streams[NameIn<Given> & keyof Streams];

/**
 * What `useStream` returns.
 *
 * @example
 * const textOf = ({ items }: StreamRefs<string>) => items.value.join('');
 */
export interface StreamRefs<Item> {
  /** What has arrived, oldest first. It stays after the stream has ended. */
  items: ComputedRef<Item[]>;
  /** `'idle'` while it is skipped. A stream that resumes is `'streaming'` through a reconnect. */
  status: ComputedRef<StreamState<Item>['status']>;
  /** Why it failed, usually a `ControllerError`. */
  error: ComputedRef<StreamState<Item>['error']>;
  /** Ends the stream, on the server too. */
  stop(): void;
}

/**
 * Reads a stream method until the scope ends. It starts again, with no items, when the client changes
 * or the arguments change by value.
 *
 * @typeParam Given The name or the options, perhaps in a ref or a getter.
 * @example
 * const { items, status, stop } = useStream(client, 'answer', () => props.question);
 */
export function useStream<
  Streams,
  Given extends MaybeRefOrGetter<(keyof Streams & string) | StreamOptions<keyof Streams & string>>,
>(
  client: MaybeRefOrGetter<StreamingClient<Streams>>,
  stream: Given,
  ...args: Sources<ArgumentsOf<MethodOf<Streams, Given>>>
): StreamRefs<ItemOf<MethodOf<Streams, Given>>> {
  const source = clientRef(client);
  const given = computed((): [StreamOptions, unknown[]] => [
    streamOptionsOf(plainValue<string | StreamOptions>(stream), 'useStream'),
    (args as unknown[]).map(plainValue),
  ]);
  const reader = memo(
    () => [source.value, streamKey(...given.value)],
    () => new StreamReader(source.value, ...given.value),
  );
  const store = computed(() => reader.value.store);
  const state = useStore(store, () => reader.value.initial);
  whileCurrent(given, (latest) => {
    reader.value.update(...latest);
    return () => {};
  });
  return {
    items: computed(() => state.value.items as ItemOf<MethodOf<Streams, Given>>[]),
    status: computed(() => state.value.status),
    error: computed(() => state.value.error),
    stop: () => state.value.stop(),
  };
}
