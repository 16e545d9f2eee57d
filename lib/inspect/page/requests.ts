import { type Client, type LiveState, liveStore } from '../../client';
import { isFailure } from './values';

export type Mode = 'call' | 'stream' | 'live' | 'plain';

export interface Request {
  client: Client;
  event: string;
  args: unknown[];
  signal: AbortSignal;
  onItem(item: unknown): void;
  onState(state: LiveState<unknown>): void;
}

const TIMEOUT = 30_000;

async function call({ client, event, args, signal }: Request): Promise<unknown[]> {
  const value: unknown = await client.with({ signal, timeout: TIMEOUT }).methods[event](...args);
  return value === undefined ? [] : [value];
}

async function stream({ client, event, args, signal, onItem }: Request): Promise<unknown[]> {
  const { streams } = client.with({ signal, timeout: TIMEOUT });
  for await (const item of streams[event](...args)) onItem(item);
  return [];
}

/** Goes on until it is stopped, or fails. */
function live({ client, event, args, signal, onState }: Request): Promise<never> {
  let stop: () => void;
  return new Promise<never>((_, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    const store = liveStore(client, event, ...args);
    stop = store.subscribe((state) => (state.error ? reject(state.error) : onState(state)));
  }).finally(() => stop?.());
}

/** As a client without this library sends it. Only then does a method get a callback to answer with. */
function plain({ client, event, args, signal }: Request): Promise<unknown[]> {
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    const acknowledge = (error: Error | null, ...values: unknown[]): void => {
      const failure = (values[0] as { error?: unknown } | null | undefined)?.error;
      if (error || isFailure(failure)) reject(error ?? failure);
      else resolve(values);
    };
    client.socket.timeout(TIMEOUT).emit(event, ...args, acknowledge);
  });
}

/** Resolves with the values of the answer. */
export function send(mode: Mode, request: Request): Promise<unknown[]> {
  // The typed client has no method of these names, which the language itself looks for.
  const isUncallable = request.event === 'then' || request.event === 'toJSON';
  return { call, stream, live, plain }[isUncallable ? 'plain' : mode](request);
}

/** Whether the server refused a call because the method returned a stream. */
export function isStreamRefusal(error: unknown): boolean {
  const { code, message } = error as Record<string, unknown>;
  return code === 'INVALID_INPUT' && String(message).includes('" is a stream: ');
}
