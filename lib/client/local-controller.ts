import type { Socket } from 'socket.io-client';
import type { AnyFunction } from '../definition/shape';
import { hasOwn } from '../helpers/records';
import { failureOf } from '../protocol/errors';
import { BATCH_EVENT } from '../protocol/frames';
import { attempt, isThenable } from '../helpers/thenable';
import { listen, listenToAny, type Report, type Stop } from './listening';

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

/** The client, which is `this` in the controller's functions. */
interface Host {
  socket: Socket;
  contextName: string | undefined;
}

/** Socket.IO keeps these from `onAny`. */
const SOCKET_EVENTS = ['connect', 'connect_error', 'disconnect'];

function methodOf(methods: Methods | undefined, name: string): AnyFunction | undefined {
  return methods && hasOwn(methods, name) && name[0] !== '_' ? methods[name] : undefined;
}

/** Handles the server's events with the shape of a controller, and keeps the client's `contextName`. */
export class LocalController {
  #methods: Methods | undefined;
  #contexts: Record<string, Context>;
  #client: Host;
  #report: Report;
  /** The last switch of context that was asked for, until it is over. */
  #switching: Promise<void> | undefined;
  /** The events that have come during a switch. */
  #waiting: (() => void)[] = [];
  #stops: Stop[] = [];

  constructor(definition: LocalDefinition | undefined, client: Host, report: Report) {
    this.#methods = definition?.methods;
    this.#contexts = definition?.contexts ?? {};
    this.#client = client;
    this.#report = report;
    if (!definition) return;
    const { socket } = client;
    this.#stops = [
      listenToAny(socket, (event: unknown, ...args: unknown[]) => {
        // What '*' returns would answer a renewal before the credentials are there.
        const takesWildcard = event !== 'auth:renew' || typeof socket.auth !== 'function';
        if (event !== BATCH_EVENT) this.#handle(String(event), args, takesWildcard);
      }),
      ...SOCKET_EVENTS.map((event) =>
        listen(socket, event, (...args: unknown[]) => this.#handle(event, args, false)),
      ),
    ];
  }

  /** A switch that fails leaves the client where it was or, if that cannot resume, in no context. */
  async switchContext(name: string | undefined): Promise<void> {
    if (name !== undefined && !hasOwn(this.#contexts, name)) {
      throw new Error(`No context "${name}". Known: ${Object.keys(this.#contexts).join(', ')}`);
    }
    const move = (): Promise<void> => this.#moveTo(name);
    const switching = Promise.resolve(this.#switching).then(move, move);
    this.#switching = switching;
    try {
      await switching;
    } finally {
      if (this.#switching === switching) this.#switching = undefined;
      while (!this.#switching && this.#waiting.length) this.#waiting.shift()!();
    }
  }

  stop(): void {
    for (const stop of this.#stops) stop();
    this.#waiting = [];
  }

  #context(): Context | undefined {
    const name = this.#client.contextName;
    return name === undefined ? undefined : this.#contexts[name];
  }

  /** The controller's method of that name, and then the context's. */
  #find(name: string): AnyFunction[] {
    const found = [methodOf(this.#methods, name), methodOf(this.#context()?.methods, name)];
    return found.filter((method) => !!method);
  }

  #handle(event: string, args: unknown[], takesWildcard: boolean): void {
    if (this.#switching) {
      this.#waiting.push(() => this.#handle(event, args, takesWildcard));
      return;
    }
    const named = event === '*' ? [] : this.#find(event);
    if (named.length) this.#run(named, args);
    else if (takesWildcard) this.#run(this.#find('*'), [event, ...args]);
  }

  #run([first, second]: AnyFunction[], args: unknown[]): void {
    if (!first) return;
    const last = args[args.length - 1];
    const ack = typeof last === 'function' ? (last as AnyFunction) : undefined;
    const answer = async (): Promise<void> => {
      // As on the server, the context's method runs second and gives the answer.
      const firstArgs = second && ack ? [...args.slice(0, -1), () => {}] : args;
      let result: unknown = first.apply(this.#client, firstArgs);
      if (second) {
        if (isThenable(result)) await result;
        result = second.apply(this.#client, args);
      }
      result = await result;
      if (result !== undefined) ack?.(result);
    };
    attempt(answer, (error) => {
      this.#report(error);
      attempt(() => ack?.({ error: failureOf(error) }), this.#report);
    });
  }

  async #moveTo(name: string | undefined): Promise<void> {
    const previous = this.#client.contextName;
    if (name === previous) return;
    await this.#context()?.suspend?.call(this.#client);
    try {
      await this.#enter(name);
    } catch (error) {
      await this.#enter(previous).catch(this.#report);
      throw error;
    }
  }

  async #enter(name: string | undefined): Promise<void> {
    this.#client.contextName = name;
    try {
      await this.#context()?.resume?.call(this.#client);
    } catch (error) {
      this.#client.contextName = undefined;
      throw error;
    }
  }
}
