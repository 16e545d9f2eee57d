import { useEffect, useInsertionEffect, useMemo, useRef, useSyncExternalStore } from 'react';
import type { CallOptions, Client } from '../client';
import type { AnyFunction, Unchecked } from '../definition/shape';
import { unknownKeyIn } from '../helpers/records';
import { StreamReader, type StreamState } from './stream-reader';
import { valueKey } from './value-key';

/**
 * What `useStream` takes in place of a name. `cursor`, `window` and `timeout` are as in `client.with`.
 *
 * @example
 * useStream(client, { name: 'search', maxItems: 50, skip: text === '' }, text);
 */
export interface StreamOptions<Name = string> extends Pick<
  CallOptions,
  'cursor' | 'window' | 'timeout'
> {
  /** The stream method. */
  name: Name;
  /** How many of the latest items to keep. @defaultValue all */
  maxItems?: number;
  /** While true, nothing is requested, `items` is empty and `status` is `'idle'`. */
  skip?: boolean;
  /** Starts the stream again when it changes, such as a count of clicks on "Try again". */
  key?: unknown;
}

type ArgumentsOf<Method> = Method extends (...args: infer Args) => unknown ? Args : never;
type ItemOf<Method> = 0 extends 1 & Method
  ? Unchecked
  : Method extends (...args: never) => AsyncIterable<infer Item>
    ? Item
    : never;

const KNOWN = ['name', 'maxItems', 'skip', 'key', 'cursor', 'window', 'timeout'];

function optionsOf(stream: string | StreamOptions): StreamOptions {
  const options = typeof stream === 'string' ? { name: stream } : stream;
  if (typeof options?.name !== 'string') {
    throw new TypeError('useStream() takes the name of a stream, or an object with a "name"');
  }
  const unknown = unknownKeyIn(options, KNOWN);
  if (unknown) throw new TypeError(unknown);
  const { maxItems = 1 } = options;
  if (typeof maxItems !== 'number' || !(maxItems >= 1)) {
    throw new TypeError('"maxItems" must be a number of at least 1');
  }
  return options;
}

/**
 * Reads a stream method while the component is mounted. It starts again, with no items, when the
 * client changes or the arguments change by value.
 *
 * @example
 * const { items, status, stop } = useStream(client, 'answer', question);
 * return <p>{items.join('')} {status === 'streaming' && <button onClick={stop}>Stop</button>}</p>;
 */
export function useStream<Streams, Name extends keyof Streams & string>(
  client: { readonly streams: Streams } & Pick<Client, 'socket'>,
  stream: Name | StreamOptions<Name>,
  ...args: ArgumentsOf<Streams[Name]>
): StreamState<ItemOf<Streams[Name]>> {
  const { name, maxItems = Infinity, skip = false, key, ...settings } = optionsOf(stream);
  const reader = useMemo(
    () => new StreamReader(skip),
    [client, valueKey(name, args, skip, key, settings.cursor)],
  );
  const latestArgs = useRef<unknown[]>(args);
  useInsertionEffect(() => {
    reader.maxItems = maxItems;
    latestArgs.current = args;
  });
  useEffect(() => {
    const forwarded = args.map((value: unknown, index) =>
      typeof value === 'function'
        ? (...values: unknown[]) => (latestArgs.current[index] as AnyFunction)(...values)
        : value,
    );
    return reader.start((signal) =>
      (client as Client).with({ ...settings, signal }).streams[name](...forwarded),
    );
  }, [reader]);
  const state = useSyncExternalStore(reader.subscribe, reader.read, () => reader.initial);
  return state as StreamState<ItemOf<Streams[Name]>>;
}
