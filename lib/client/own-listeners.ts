import type { Socket } from 'socket.io-client';

type Listener = () => void;

interface OwnListeners {
  change(method: 'on' | 'once' | 'off', event: string, listener: Listener): void;
  /** Removes those that are still on the socket. */
  clear(this: void): void;
}

/** Keeps count of the listeners that one client has put on a socket. */
export function ownListeners(socket: Socket): OwnListeners {
  // Weak, because the socket drops a `once` listener without a word.
  const events = new Map<string, WeakMap<Listener, number>>();
  return {
    change(method, event, listener) {
      socket[method](event, listener);
      const counts = events.get(event) ?? new WeakMap<Listener, number>();
      events.set(event, counts);
      // `once` adds a wrapper.
      const added = method === 'once' ? (socket.listeners(event).at(-1) as Listener) : listener;
      const count = counts.get(added) ?? 0;
      if (method !== 'off') counts.set(added, count + 1);
      else if (count) counts.set(added, count - 1);
    },
    clear() {
      for (const [event, counts] of events) {
        for (const listener of [...socket.listeners(event)] as Listener[]) {
          const count = counts.get(listener);
          if (!count) continue;
          counts.set(listener, count - 1);
          socket.off(event, listener);
        }
      }
    },
  };
}
