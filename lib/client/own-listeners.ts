import type { Socket } from 'socket.io-client';

type Listener = () => void;

/** The listeners that one client has put on its socket, so that they can go with it. */
export class OwnListeners {
  #socket: Socket;
  #byEvent = new Map<string, Listener[]>();

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  on(event: string, listener: Listener): void {
    this.#socket.on(event, listener);
    this.#rememberNewest(event);
  }

  once(event: string, listener: Listener): void {
    this.#socket.once(event, listener);
    this.#rememberNewest(event);
  }

  off(event: string, listener: Listener): void {
    this.#socket.off(event, listener);
    const own = this.#byEvent.get(event) ?? [];
    if (own.includes(listener)) own.splice(own.indexOf(listener), 1);
    this.#remember(event, own);
  }

  removeAll(): void {
    for (const [event, own] of this.#byEvent) {
      for (const listener of own) this.#socket.off(event, listener);
    }
  }

  /** It is read back from the socket, since what `once` adds is a wrapper. */
  #rememberNewest(event: string): void {
    const newest = this.#socket.listeners(event).slice(-1);
    this.#remember(event, [...(this.#byEvent.get(event) ?? []), ...newest]);
  }

  /** Keeps only those that the socket still has. It drops some without a word, as after `once`. */
  #remember(event: string, own: Listener[]): void {
    const present = new Set(this.#socket.listeners(event));
    const kept = own.filter((listener) => present.has(listener));
    this.#byEvent.set(event, kept);
  }
}
