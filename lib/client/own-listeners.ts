import type { Socket } from 'socket.io-client';
import type { Stop } from './listening';

type Listener = () => void;

/** Adds or removes a listener of one client, and removes all that are left. */
type OwnListeners = [
  (method: 'on' | 'once' | 'off', event: string, listener: Listener) => void,
  Stop,
];

export function ownListeners(socket: Socket): OwnListeners {
  const events = new Map<string, Listener[]>();
  const change: OwnListeners[0] = (method, event, listener) => {
    const own = events.get(event) ?? [];
    socket[method](event, listener);
    const all = socket.listeners(event) as Listener[];
    // What `once` adds is a wrapper.
    if (method !== 'off') own.push(all.at(-1)!);
    else if (own.includes(listener)) own.splice(own.indexOf(listener), 1);
    // The socket drops listeners without a word, such as those of `once`.
    const present = new Set(all);
    events.set(
      event,
      own.filter((it) => present.has(it)),
    );
  };
  return [change, () => events.forEach((own, event) => own.forEach((it) => socket.off(event, it)))];
}
