import type { Socket } from 'socket.io-client';
import { listen, listenTo, type Stop } from './listening';
import type { Request } from './request';
import { isConnected } from './socket-io-internals';

/** Holds the requests that cannot leave yet, in order with each other and with plain emits. */
export class SendQueue {
  /** With each, how many plain emits Socket.IO had buffered before it. */
  readonly unsent = new Map<Request, number>();
  #socket: Socket;
  #mayLeave: (request: Request) => boolean;
  #send: (request: Request) => void;

  constructor(
    socket: Socket,
    mayLeave: (request: Request) => boolean,
    send: (request: Request) => void,
  ) {
    this.#socket = socket;
    this.#mayLeave = mayLeave;
    this.#send = send;
  }

  attach(): Stop[] {
    const socket = this.#socket;
    // On connecting, Socket.IO announces each buffered emit just before it sends it.
    let replayed = 0;
    return [
      listenTo(socket, 'AnyOutgoing', () =>
        this.flush(socket.sendBuffer.length ? replayed++ : Infinity),
      ),
      listen(socket, 'connect', () => {
        replayed = 0;
        this.flush();
      }),
    ];
  }

  add(request: Request): void {
    // If some wait and the socket is connected, a `connect` listener before ours may be calling.
    this.flush();
    if (!this.unsent.size && this.#isReady(request)) this.#send(request);
    else this.unsent.set(request, this.#socket.sendBuffer.length);
  }

  /** Queues `requests`, which include all that wait. Those that had left go before any emit. */
  refill(requests: Iterable<Request>): void {
    for (const request of requests) {
      const position = this.unsent.get(request) ?? 0;
      this.unsent.delete(request);
      this.unsent.set(request, position);
    }
  }

  flush(upTo = Infinity): void {
    if (!this.unsent.size) return;
    for (const [request, position] of this.unsent) {
      if (position > upTo || !this.#isReady(request)) return;
      this.unsent.delete(request);
      this.#send(request);
    }
  }

  #isReady(request: Request): boolean {
    return isConnected(this.#socket) && this.#mayLeave(request);
  }
}
