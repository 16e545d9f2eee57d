import { getOrMake } from './collections';

/** What a mixin needs from the driver, and no event or hook of a socket gives it. */
export interface SocketObserver {
  /** The socket has disconnected, or will never connect. It may be called twice. */
  ended(): void;
  /** What its client is told if a guard throws or times out now, in place of the usual. */
  guardFailure(): Error | undefined;
}

const KEY = Symbol.for('socket.io-driver.socket-observers.1');

/** All copies of the package share it: the mixin and the driver may come from different ones. */
const bySocket = ((globalThis as { [KEY]?: WeakMap<object, SocketObserver[]> })[KEY] ??=
  new WeakMap<object, SocketObserver[]>());

export function observeSocket(socket: object, observer: SocketObserver): void {
  getOrMake(bySocket, socket, () => []).push(observer);
}

export function guardFailureOf(socket: object): Error | undefined {
  return bySocket
    .get(socket)
    ?.map((observer) => observer.guardFailure())
    .find(Boolean);
}

export function announceEnd(socket: object): void {
  bySocket.get(socket)?.forEach((observer) => observer.ended());
}
