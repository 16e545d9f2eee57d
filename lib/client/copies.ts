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
  /** The clients that are still in use, by their `dispose`, which a wrapper of one has too. */
  clients: WeakMap<() => void, [stops: Set<() => void>, report: (error: unknown) => void]>,
];

const shared = ((globalThis as Record<symbol, Shared | undefined>)[
  Symbol.for('socket.io-driver/client')
] ??= [0, new WeakMap(), new WeakMap(), new WeakMap()]);

export const outboxes: Shared[1] = shared[1];
export const receiptKeys: Shared[2] = shared[2];
export const clients: Shared[3] = shared[3];

/** A client's function that returns the client itself, from behind a proxy or a copy. */
export const ORIGINAL: unique symbol = Symbol.for('socket.io-driver/client/original');

/** This copy's frame ids count down from here. Those of versions that share nothing count up from 0. */
const ID_BASE = 0 - shared[0]++ * 2 ** 40;
let lastId = ID_BASE;

export function nextId(): number {
  return --lastId;
}

/** Whether `id` names a frame that this copy did not send. */
export function isForeign(id: number): boolean {
  return id > ID_BASE || id < lastId;
}
