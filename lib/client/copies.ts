import type { Manager, Socket } from 'socket.io-client';
import type { Outbox } from '../protocol/outbox';

// A page may hold several copies of this package, such as its ES and its CommonJS build, and they
// may use one socket. What they share is a contract between versions.

type Shared = [
  copies: number,
  /** One for all of a connection's namespaces and clients, so that their frames keep their order. */
  outboxes: WeakMap<Manager, Outbox>,
  /** The server finds the receipts of a socket's calls by one key. */
  receiptKeys: WeakMap<Socket, string>,
];

const shared = ((globalThis as Record<symbol, Shared | undefined>)[
  Symbol.for('socket.io-driver/client')
] ??= [0, new WeakMap(), new WeakMap()]);

export const [, outboxes, receiptKeys] = shared;

/** This copy's frame ids count down from here. Those of versions that share nothing count up from 0. */
export const ID_BASE = 0 - shared[0]++ * 2 ** 40;

/** A socket's ids go on when its clients have all been disposed of, and a new one comes. */
export const lastIds: WeakMap<Socket, number> = new WeakMap();

export function getOrMake<K extends object, V>(map: WeakMap<K, V>, key: K, make: () => V): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key)!;
}
