import { useInsertionEffect, useMemo } from 'react';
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
import { useStore } from './use-store';

/**
 * Reads a stream method while the component is mounted. It starts again, with no items, when the
 * client changes or the arguments change by value.
 *
 * @example
 * const { items, status, stop } = useStream(client, 'answer', question);
 * return <p>{items.join('')} {status === 'streaming' && <button onClick={stop}>Stop</button>}</p>;
 */
export function useStream<Streams, Name extends keyof Streams & string>(
  client: StreamingClient<Streams>,
  stream: Name | StreamOptions<Name>,
  ...args: ArgumentsOf<Streams[Name]>
): StreamState<ItemOf<Streams[Name]>> {
  const options = streamOptionsOf(stream, 'useStream');
  const reader = useMemo(
    () => new StreamReader(client, options, args),
    [client, streamKey(options, args)],
  );
  useInsertionEffect(() => reader.update(options, args));
  return useStore(reader.store, reader.initial) as StreamState<ItemOf<Streams[Name]>>;
}
