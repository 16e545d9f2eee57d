import type { Socket } from 'socket.io-client';
import { keepListener, listen, type Stop } from '../listening';
import { isConnected } from '../socket-io-internals';
import type { Request } from './request';

/** Holds the requests that cannot leave yet, in order with each other and with plain emits. */
export type SendQueue = [
  /** With each request, how many plain emits Socket.IO had buffered before it. */
  unsent: Map<Request, number>,
  add: (request: Request) => void,
  flush: () => void,
  ...stops: Stop[],
];

export function createSendQueue(
  socket: Socket,
  mayLeave: (request: Request) => boolean,
  send: (request: Request) => void,
): SendQueue {
  const unsent = new Map<Request, number>();
  const isReady = (request: Request): boolean => isConnected(socket) && mayLeave(request);
  const flush = (upTo = Infinity): void => {
    if (!unsent.size) return;
    for (const [request, position] of unsent) {
      if (position > upTo || !isReady(request)) return;
      unsent.delete(request);
      send(request);
    }
  };
  const add = (request: Request): void => {
    // Some may wait on a connected socket: a `connect` listener before ours is making this call.
    flush();
    if (!unsent.size && isReady(request)) send(request);
    else unsent.set(request, socket.sendBuffer.length);
  };
  // On connecting, Socket.IO announces each buffered emit just before it sends it.
  let replayed = 0;
  return [
    unsent,
    add,
    flush,
    keepListener(socket, 'AnyOutgoing', () =>
      flush(socket.sendBuffer.length ? replayed++ : Infinity),
    ),
    listen(socket, 'connect', () => {
      replayed = 0;
      flush();
    }),
  ];
}
