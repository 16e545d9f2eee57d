import { setImmediate } from 'node:timers';
import type { Namespace, Server } from 'socket.io';
import { controllerAt } from '../index';
import { getOrMake, removeFrom } from '../helpers/collections';
import { isParent } from '../helpers/parent-namespace';
import { NodeChannel } from '../pubsub/node-channel';

/** Whom a hint is for. `null` stands for any. It travels as JSON, which version 0.1.0 reads too. */
type Address = [namespace: string | null, subject: string, detail: string | null];

/** The sender waits for the promise that it returns. */
type Listener = (detail: string | null) => unknown;

const LONGEST_WAIT = 5000;

const byServer = new WeakMap<Server, Map<string, Hints>>();

export function isNamespace(value: unknown): value is Namespace {
  const { server, name } = (value ?? {}) as Partial<Namespace>;
  return !!server && typeof name === 'string';
}

/** Tells listeners on every node to look at the database again. A hint has no data, and may be lost. */
export class Hints {
  #io: Server;
  #channel: NodeChannel<string[]>;
  /** By each address, as JSON, that they answer to. One without a detail is for every detail. */
  #listeners = new Map<string, Set<Listener>>();
  /** By address, the senders that wait for it. */
  #unsent = new Map<string, (() => void)[]>();

  /** `channel` ends in the version of its messages. */
  static of(io: Server, channel: string): Hints {
    const all = getOrMake(byServer, io, () => new Map());
    return getOrMake(all, channel, () => new Hints(io, channel));
  }

  private constructor(io: Server, channel: string) {
    this.#io = io;
    this.#channel = new NodeChannel(io, channel, (addresses: string[]) => this.#deliver(addresses));
  }

  /**
   * Subscribes, and returns the function that unsubscribes. With `detail`, the listener hears only
   * the hints that have that detail or none.
   */
  listen(
    namespace: Namespace,
    subject: string,
    listener: Listener,
    detail?: string | null,
  ): () => void {
    this.#channel.listen();
    const tails = detail === undefined ? [[]] : [[detail], [null]];
    const keys = [this.#canonical(namespace.name), null].flatMap((where) =>
      tails.map((tail) => JSON.stringify([where, subject, ...tail])),
    );
    for (const key of keys) getOrMake(this.#listeners, key, () => new Set()).add(listener);
    return () => keys.forEach((key) => removeFrom(this.#listeners, key, listener));
  }

  /**
   * Resolves when this node's listeners are done and the adapter has taken the message, or after 5 s.
   * The hints of one turn of the event loop share a message.
   */
  send(target: Namespace | Server, subject: string, detail: string | null): Promise<void> {
    const where = isNamespace(target) && !isParent(target) ? target.name : null;
    const address = JSON.stringify([where, subject, detail] satisfies Address);
    if (!this.#unsent.size) setImmediate(() => this.#flush());
    return new Promise((resolve) => getOrMake(this.#unsent, address, () => []).push(resolve));
  }

  /** Each sender waits for its own listeners only: another's may be slow, or throttled. */
  #flush(): void {
    const unsent = this.#unsent;
    this.#unsent = new Map();
    const release = (address: string): void => unsent.get(address)!.forEach((done) => done());
    const addresses = [...unsent.keys()];
    const timer = setTimeout(() => addresses.forEach(release), LONGEST_WAIT);
    const heard = addresses.map((address) => this.#channel.sendHere([address]));
    const published = this.#channel.publish(addresses);
    const released = addresses.map(async (address, index) => {
      await Promise.all([heard[index], published]);
      release(address);
    });
    void Promise.all(released).then(() => clearTimeout(timer));
  }

  #deliver(addresses: string[]): Promise<unknown> {
    const results: unknown[] = [];
    for (const address of addresses) {
      const [name, subject, detail] = JSON.parse(address) as Address;
      const where = name === null ? null : this.#canonical(name);
      for (const key of [
        [where, subject],
        [where, subject, detail],
      ]) {
        for (const listener of this.#listeners.get(JSON.stringify(key)) ?? []) {
          results.push(listener(detail));
        }
      }
    }
    return Promise.allSettled(results);
  }

  /** The receiver works it out, since a job that sends may have no controllers. */
  #canonical(name: string): string {
    return controllerAt(this.#io, name)?.canonicalName ?? name;
  }
}
