import type { Socket } from 'socket.io-client';
import type { AnyFunction } from '../definition/shape';
import { failureOf } from '../protocol/errors';
import { BATCH_EVENT } from '../protocol/frames';
import { attempt, isThenable } from '../helpers/thenable';
import { keepListener, listen, type Stop } from './listening';

type Methods = Record<string, AnyFunction | undefined>;

interface Context {
  methods?: Methods;
  resume?: AnyFunction;
  suspend?: AnyFunction;
}

export interface LocalDefinition {
  methods?: Methods;
  contexts?: Record<string, Context>;
}

function methodOf(methods: Methods | undefined, name: string): AnyFunction | undefined {
  return methods && Object.hasOwn(methods, name) && name[0] !== '_' ? methods[name] : undefined;
}

/** `switchContext`, and what takes the controller off its socket. */
type LocalController = [(name: string | undefined) => Promise<void>, ...Stop[]];

/**
 * Handles the server's events with the shape of a controller. `this` is the client, whose
 * `contextName` is kept up to date.
 */
export function createLocalController(
  definition: LocalDefinition | undefined,
  client: { socket: Socket; contextName: string | undefined },
  report: (error: unknown) => void,
): LocalController {
  const { methods, contexts = {} } = definition ?? {};
  const waiting: (() => void)[] = [];
  let switching: Promise<unknown> | undefined;
  const current = (): Context | undefined =>
    client.contextName === undefined ? undefined : contexts[client.contextName];

  const handle = (event: string, args: unknown[], takesWildcard?: boolean): void => {
    if (switching) return void waiting.push(() => handle(event, args, takesWildcard));
    const find = (name: string): (AnyFunction | undefined)[] =>
      [methodOf(methods, name), methodOf(current()?.methods, name)].filter(Boolean);
    let found = event === '*' ? [] : find(event);
    if (!found.length && takesWildcard) [found, args] = [find('*'), [event, ...args]];
    const [first, second] = found;
    if (!first) return;

    const last = args.at(-1);
    const ack = typeof last === 'function' ? (last as AnyFunction) : undefined;
    const run = async (): Promise<void> => {
      // As on the server, the context's method runs second and gives the answer.
      let result: unknown = first.apply(
        client,
        second && ack ? [...args.slice(0, -1), () => {}] : args,
      );
      if (second) {
        if (isThenable(result)) await result;
        result = second.apply(client, args);
      }
      result = await result;
      if (result !== undefined) ack?.(result);
    };
    attempt(run, (error) => {
      report(error);
      attempt(() => ack?.({ error: failureOf(error) }), report);
    });
  };

  const enter = async (name: string | undefined): Promise<void> => {
    client.contextName = name;
    try {
      await current()?.resume?.call(client);
    } catch (error) {
      client.contextName = undefined;
      throw error;
    }
  };

  /** A switch that fails leaves the client where it was or, if that cannot resume, in no context. */
  const switchContext = async (name: string | undefined): Promise<void> => {
    if (name !== undefined && !Object.hasOwn(contexts, name)) {
      throw new Error(`No context "${name}". Known: ${Object.keys(contexts).join(', ')}`);
    }
    const move = async (): Promise<void> => {
      const previous = client.contextName;
      if (name === previous) return;
      await current()?.suspend?.call(client);
      await enter(name).catch(async (error: unknown) => {
        await enter(previous).catch(report);
        throw error;
      });
    };
    const own = (switching = Promise.resolve(switching).then(move, move));
    try {
      await own;
    } finally {
      if (switching === own) switching = undefined;
      while (!switching && waiting.length) waiting.shift()!();
    }
  };

  if (!definition) return [switchContext];
  return [
    switchContext,
    keepListener(client.socket, 'Any', (event: unknown, ...args: unknown[]) => {
      // What '*' returns would answer a renewal before the credentials are there.
      const takesWildcard = event !== 'auth:renew' || typeof client.socket.auth !== 'function';
      if (event !== BATCH_EVENT) handle(String(event), args, takesWildcard);
    }),
    ...['connect', 'connect_error', 'disconnect'].map((event) =>
      listen(client.socket, event, (...args: unknown[]) => handle(event, args)),
    ),
    () => waiting.splice(0),
  ];
}
