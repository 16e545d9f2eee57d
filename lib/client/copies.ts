import type { Manager } from 'socket.io-client';
import type { Outbox } from '../protocol/outbox';

// A page may hold several copies of this package, such as its ES and its CommonJS build, and they
// may use one socket. What they share is a contract between versions.

interface Shared {
  copies: number;
  /** One for all of a connection's namespaces and clients, so that their frames keep their order. */
  outboxes: WeakMap<Manager, Outbox>;
}

const shared = ((globalThis as Record<symbol, Shared | undefined>)[
  Symbol.for('socket.io-driver/client')
] ??= { copies: 0, outboxes: new WeakMap() });

export const { outboxes } = shared;

/** This copy's frame ids count down from here. Those of versions that share nothing count up from 0. */
export const ID_BASE = 0 - shared.copies++ * 2 ** 40;
