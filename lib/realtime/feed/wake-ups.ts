import type { Namespace, Server } from 'socket.io';
import { getOrMake, removeFrom } from '../../helpers/collections';
import { NodeChannel } from '../../pubsub/node-channel';
import { isName, kindOf } from '../options';

/** Whom a wake-up is for. `null` stands for any. */
type Address = [namespace: string | null, method: string, scope: string | null];

/** How Socket.IO names the parent of dynamic namespaces, which is a pattern's `handle.namespace`. */
const PARENT_NAME = /^\/_\d+$/;

const KEY = Symbol.for('socket.io-driver.wake-ups.1');

/**
 * A node does not hear its own messages, so a feed and a `wake` from two copies of the package meet
 * here. The key's number is that of the shape of `listen` and `send`.
 */
const byServer = ((globalThis as { [KEY]?: WeakMap<Server, WakeUps> })[KEY] ??= new WeakMap());

/** Carries wake-ups to one server's readers, and to the other nodes'. */
export class WakeUps {
  #channel: NodeChannel<string[]>;
  /** By each address, as JSON, that they answer to. */
  #readers = new Map<string, Set<() => void>>();
  #unsent = new Set<string>();

  static of(io: Server): WakeUps {
    return getOrMake(byServer, io, () => new WakeUps(io));
  }

  private constructor(io: Server) {
    this.#channel = new NodeChannel(io, 'wake:1', (addresses: string[]) =>
      this.#deliver(addresses),
    );
  }

  /** Calls `reader` for each wake-up that concerns it, until the result is called. */
  listen([namespace, method, scope]: Address, reader: () => void): () => void {
    this.#channel.listen();
    const addresses = [namespace, null].flatMap((where) =>
      [scope, null].map((which) => JSON.stringify([where, method, which])),
    );
    for (const address of addresses) getOrMake(this.#readers, address, () => new Set()).add(reader);
    return () => addresses.forEach((address) => removeFrom(this.#readers, address, reader));
  }

  /** The wake-ups of one turn of the event loop share a message, and a read. */
  send(address: Address): void {
    if (!this.#unsent.size) setImmediate(() => this.#flush());
    this.#unsent.add(JSON.stringify(address));
  }

  #flush(): void {
    const addresses = [...this.#unsent];
    this.#unsent.clear();
    this.#deliver(addresses);
    this.#channel.send(addresses);
  }

  #deliver(addresses: string[]): void {
    for (const address of addresses) this.#readers.get(address)?.forEach((reader) => reader());
  }
}

/**
 * Tells the readers of a feed, on every node, that there may be more. Call it once the write is
 * committed. Without `scope`, it wakes those of every scope.
 *
 * @example
 * await db.messages.insert({ channel, text });
 * wake(this.nsp, 'messages', channel);
 */
export function wake(namespace: Namespace, methodName: string, scope?: string | number): void {
  const fail = (problem: string, value: unknown): never => {
    throw new TypeError(`wake(): ${problem}, but is ${kindOf(value)}`);
  };
  if (!namespace?.server || typeof namespace.name !== 'string') {
    fail('the first argument must be a namespace, such as this.nsp or handle.namespace', namespace);
  }
  if (typeof methodName !== 'string') fail("the method's name must be a string", methodName);
  if (scope !== undefined && !isName(scope)) fail('the scope must be a string or a number', scope);
  WakeUps.of(namespace.server).send([
    PARENT_NAME.test(namespace.name) ? null : namespace.name,
    methodName,
    scope === undefined ? null : String(scope),
  ]);
}
