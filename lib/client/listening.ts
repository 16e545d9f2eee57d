import type { Socket } from 'socket.io-client';
import type { AnyFunction } from '../definition/shape';

export type Stop = () => void;

type Methods = Record<string, AnyFunction>;

const REMOVERS = [
  'off',
  'removeListener',
  'removeAllListeners',
  'removeEventListener',
  'offAny',
  'offAnyOutgoing',
];

/** Runs `then` after each call of one of the socket's public methods, which no event announces. */
export function afterMethod(socket: Socket, name: string, then: () => void): Stop {
  const methods = socket as unknown as Methods;
  const [original, wasOwn] = [methods[name]!, Object.hasOwn(socket, name)];
  let isActive = true;
  const wrapper = (methods[name] = (...args: unknown[]): unknown => {
    const result: unknown = original.apply(socket, args);
    if (isActive) then();
    return result;
  });
  return () => {
    isActive = false;
    // Under somebody else's wrapper it has to stay, and only passes the call on.
    if (methods[name] !== wrapper) return;
    if (wasOwn) methods[name] = original;
    else delete methods[name];
  };
}

/** For each socket, the functions that each put one listener back, and how to stop running them. */
const kept = new WeakMap<Socket, [restorers: Set<() => void>, stops: Stop[]]>();

function keep(socket: Socket, kind: string, ...args: unknown[]): Stop {
  const methods = socket as unknown as Methods;
  if (!kept.has(socket)) {
    const all = new Set<() => void>();
    const restoreAll = (): void => all.forEach((it) => it());
    kept.set(socket, [all, REMOVERS.map((name) => afterMethod(socket, name, restoreAll))]);
  }
  const [restorers, stops] = kept.get(socket)!;
  const restore = (): void => {
    const listeners = methods[`listeners${kind}`]!(args[0]) as unknown[];
    if (!listeners.includes(args.at(-1))) methods[`on${kind}`]!(...args);
  };
  restorers.add(restore);
  restore();
  return () => {
    if (!restorers.delete(restore)) return;
    methods[`off${kind}`]!(...args);
    if (restorers.size) return;
    kept.delete(socket);
    for (const stop of stops) stop();
  };
}

/** Adds a listener that the application's `off(event)` and `removeAllListeners()` leave alone. */
export function listen(socket: Socket, event: string, listener: AnyFunction): Stop {
  return keep(socket, '', event, listener);
}

/** The same, for `onAny` and `onAnyOutgoing`. */
export function listenTo(socket: Socket, kind: 'Any' | 'AnyOutgoing', listener: AnyFunction): Stop {
  return keep(socket, kind, listener);
}
