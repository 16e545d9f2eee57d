import type { Socket } from 'socket.io-client';
import type { AnyFunction } from '../definition/shape';
import { failureOf } from '../protocol/errors';
import { BATCH_EVENT } from '../protocol/frames';
import { attempt, isThenable } from '../protocol/thenable';
import { listen, listenTo, type Stop } from './listening';

type Methods = Record<string, AnyFunction | undefined>;

export interface LocalDefinition {
  methods?: Methods;
  contexts?: Record<string, { methods?: Methods; resume?: AnyFunction; suspend?: AnyFunction }>;
}

function methodOf(methods: Methods | undefined, name: string): AnyFunction | undefined {
  return methods && Object.hasOwn(methods, name) && name[0] !== '_' ? methods[name] : undefined;
}

/** Handles the server's events with the shape of a controller. `this` is the client. */
export class LocalController {
  contextName: string | undefined;
  #definition: LocalDefinition;
  #client: object;
  #report: (error: unknown) => void;
  #switching: Promise<unknown> | undefined;
  #waiting: (() => void)[] = [];

  constructor(definition: LocalDefinition, client: object, report: (error: unknown) => void) {
    this.#definition = definition;
    this.#client = client;
    this.#report = report;
  }

  attach(socket: Socket): Stop[] {
    return [
      listenTo(socket, 'Any', (event: unknown, ...args: unknown[]) => {
        if (event !== BATCH_EVENT) this.#handle(String(event), args, true);
      }),
      ...['connect', 'connect_error', 'disconnect'].map((event) =>
        listen(socket, event, (...args: unknown[]) => this.#handle(event, args, false)),
      ),
      () => void (this.#waiting = []),
    ];
  }

  #handle(event: string, args: unknown[], isRemote: boolean): void {
    if (this.#switching) return void this.#waiting.push(() => this.#handle(event, args, isRemote));
    const { methods, contexts } = this.#definition;
    const context = this.contextName === undefined ? undefined : contexts?.[this.contextName];
    const find = (name: string): (AnyFunction | undefined)[] =>
      [methodOf(methods, name), methodOf(context?.methods, name)].filter(Boolean);
    let found = event === '*' ? [] : find(event);
    if (!found.length && isRemote) [found, args] = [find('*'), [event, ...args]];
    const [first, second] = found;
    if (!first) return;

    const last = args.at(-1);
    const ack = typeof last === 'function' ? (last as AnyFunction) : undefined;
    const run = async (): Promise<void> => {
      // As on the server, the context's method runs second and gives the answer.
      let result: unknown = first.apply(
        this.#client,
        second && ack ? [...args.slice(0, -1), () => {}] : args,
      );
      if (second) {
        if (isThenable(result)) await result;
        result = second.apply(this.#client, args);
      }
      result = await result;
      if (result !== undefined) ack?.(result);
    };
    attempt(run, (error) => {
      this.#report(error);
      attempt(() => ack?.({ error: failureOf(error) }), this.#report);
    });
  }

  /** A switch that fails leaves the client where it was or, if that cannot resume, in no context. */
  async switchContext(name: string | undefined): Promise<void> {
    const { contexts = {} } = this.#definition;
    if (name !== undefined && !Object.hasOwn(contexts, name)) {
      throw new Error(`No context "${name}". Known: ${Object.keys(contexts).join(', ')}`);
    }
    const enter = async (next: string | undefined): Promise<void> => {
      this.contextName = next;
      try {
        if (next !== undefined) await contexts[next]?.resume?.call(this.#client);
      } catch (error) {
        this.contextName = undefined;
        throw error;
      }
    };
    const move = async (): Promise<void> => {
      const previous = this.contextName;
      if (name === previous) return;
      if (previous !== undefined) await contexts[previous]?.suspend?.call(this.#client);
      await enter(name).catch(async (error: unknown) => {
        await enter(previous).catch(this.#report);
        throw error;
      });
    };
    const switching = (this.#switching = Promise.resolve(this.#switching).then(move, move));
    try {
      await switching;
    } finally {
      if (this.#switching === switching) this.#switching = undefined;
      while (!this.#switching && this.#waiting.length) this.#waiting.shift()!();
    }
  }
}
