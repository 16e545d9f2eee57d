import type { Socket } from 'socket.io-client';
import type { AnyFunction } from '../definition/shape';
import { getOrMake } from '../helpers/collections';

export type Stop = () => void;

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

/** Adds a listener of `on`, `onAny` or `onAnyOutgoing`, and puts it back whenever it is removed. */
export function keepListener(
  socket: Socket,
  kind: '' | 'Any' | 'AnyOutgoing',
  ...args: [event: string, listener: AnyFunction] | [listener: AnyFunction]
): Stop {
  const run = (verb: string): unknown[] => (socket as unknown as Methods)[verb + kind]!(...args);
  const restore = (): unknown => run('listeners').includes(args.at(-1)) || run('on');
  const stop = afterMethods(socket, restore);
  restore();
  return () => {
    stop();
    run('off');
  };
}

/** Adds a listener that the application's `off(event)` and `removeAllListeners()` leave alone. */
export function listen(socket: Socket, event: string, listener: AnyFunction): Stop {
  return keepListener(socket, '', event, listener);
}
