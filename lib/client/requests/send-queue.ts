import type { Socket } from 'socket.io-client';
import { listen, listenToOutgoing, type Stop } from '../listening';
import { isConnected } from '../socket-io-internals';
import type { Request } from './request';

interface Sender {
  /** Whether a connection is all that the request needs. */
  mayLeave(request: Request): boolean;
  send(request: Request): void;
}

/** Holds the requests that cannot leave yet, in order with each other and with plain emits. */
export class SendQueue {
  /** With each request, how many plain emits Socket.IO had buffered before it. */
  #requests = new Map<Request, number>();
  /** How many of its buffered emits Socket.IO has sent while connecting. */
  #emitsSent = 0;
  #socket: Socket;
  #sender: Sender;
  #stops: Stop[];

  constructor(socket: Socket, sender: Sender) {
    this.#socket = socket;
    this.#sender = sender;
    this.#stops = [
      // On connecting, Socket.IO announces each buffered emit just before it sends it.
      listenToOutgoing(socket, () =>
        this.flush(socket.sendBuffer.length ? this.#emitsSent++ : Infinity),
      ),
      listen(socket, 'connect', () => {
        this.#emitsSent = 0;
        this.flush();
      }),
    ];
  }

  /** Sends the request at once, if it can leave and none is ahead of it. */
  add(request: Request): void {
    // Some may wait on a connected socket: a `connect` listener before ours is making this call.
    this.flush();
    if (!this.#requests.size && this.#isReady(request)) this.#sender.send(request);
    else this.#requests.set(request, this.#socket.sendBuffer.length);
  }

  /** Puts requests that had left ahead of all that waits. */
  putBack(requests: Request[]): void {
    if (!requests.length) return;
    const waiting = this.#requests;
    this.#requests = new Map(requests.map((request) => [request, 0]));
    waiting.forEach((emitsBefore, request) => this.#requests.set(request, emitsBefore));
  }

  remove(request: Request): void {
    this.#requests.delete(request);
  }

  /** Sends what can leave, but nothing that was made after more than `emitsSent` buffered emits. */
  flush(emitsSent = Infinity): void {
    if (!this.#requests.size) return;
    for (const [request, emitsBefore] of this.#requests) {
      if (emitsBefore > emitsSent || !this.#isReady(request)) return;
      this.#requests.delete(request);
      this.#sender.send(request);
    }
  }

  stop(): void {
    for (const stop of this.#stops) stop();
  }

  #isReady(request: Request): boolean {
    return isConnected(this.#socket) && this.#sender.mayLeave(request);
  }
}
