import type { Socket } from 'socket.io-client';
import type { AnyFunction } from '../definition/shape';
import { getOrMake } from '../helpers/collections';

export type Stop = () => void;

/** Takes an error that has no call to fail. */
export type Report = (error: unknown) => void;

type Methods = Record<string, AnyFunction>;
type Observer = (method: string) => void;

/** Public methods of a socket, of whose calls no event tells. */
const METHODS = [
  'connect',
  'disconnect',
  'off',
  'offAny',
  'offAnyOutgoing',
  'removeListener',
  'removeAllListeners',
  'removeEventListener',
];

const observersBySocket = new WeakMap<Socket, Set<Observer>>();

/** Runs `observer` after each call of such a method. A socket is wrapped once, and stays so. */
export function afterMethods(socket: Socket, observer: Observer): Stop {
  const methods = socket as unknown as Methods;
  const observers: Set<Observer> = getOrMake(observersBySocket, socket, () => {
    for (const name of METHODS) {
      const original = methods[name]!;
      methods[name] = (...args: unknown[]): unknown => {
        const result: unknown = original.apply(socket, args);
        observers.forEach((each) => each(name));
        return result;
      };
    }
    return new Set();
  });
  observers.add(observer);
  return () => observers.delete(observer);
}

/** How a listener is found, added and removed. */
interface Registration {
  isPresent(): boolean;
  add(): unknown;
  remove(): unknown;
}

/** Adds a listener, and puts it back whenever the application removes it. */
function keep(socket: Socket, { isPresent, add, remove }: Registration): Stop {
  const restore = (): void => {
    if (!isPresent()) add();
  };
  const stopRestoring = afterMethods(socket, restore);
  restore();
  return () => {
    stopRestoring();
    remove();
  };
}

/** Adds a listener that the application's `off(event)` and `removeAllListeners()` leave alone. */
export function listen(socket: Socket, event: string, listener: AnyFunction): Stop {
  return keep(socket, {
    isPresent: () => socket.listeners(event).includes(listener),
    add: () => socket.on(event, listener),
    remove: () => socket.off(event, listener),
  });
}

/** As `listen`, for `socket.onAny`. */
export function listenToAny(socket: Socket, listener: AnyFunction): Stop {
  return keep(socket, {
    isPresent: () => socket.listenersAny().includes(listener),
    add: () => socket.onAny(listener),
    remove: () => socket.offAny(listener),
  });
}

/** As `listen`, for `socket.onAnyOutgoing`. */
export function listenToOutgoing(socket: Socket, listener: AnyFunction): Stop {
  return keep(socket, {
    isPresent: () => socket.listenersAnyOutgoing().includes(listener),
    add: () => socket.onAnyOutgoing(listener),
    remove: () => socket.offAnyOutgoing(listener),
  });
}
