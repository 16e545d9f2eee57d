import type { EventEmitter } from 'node:events';
import type { Namespace } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { middlewareOf } from '../socket-io/namespace';

type Listeners = Map<string | symbol, unknown[]>;

function listenersOf(emitter: EventEmitter): Listeners {
  return new Map(emitter.eventNames().map((event) => [event, emitter.rawListeners(event)]));
}

/** What `after` has more than `before`, where one function may be there twice. */
function added(before: unknown[], after: unknown[]): unknown[] {
  const rest = [...after];
  for (const item of before) removeOnce(rest, item);
  return rest;
}

function removeOnce(list: unknown[], item: unknown): void {
  if (list.includes(item)) list.splice(list.indexOf(item), 1);
}

/** The listeners and middleware that one set-up's `created` hooks gave a namespace. */
export class Additions {
  #namespace: Namespace;
  #undo: (() => void)[] = [];

  constructor(namespace: Namespace) {
    this.#namespace = namespace;
  }

  /** Runs `hook`, and notes what it adds before it returns. */
  record(hook: AnyFunction): unknown {
    const namespace = this.#namespace;
    const emitter = namespace as unknown as EventEmitter;
    const [listeners, middleware] = [listenersOf(emitter), [...middlewareOf(namespace)]];
    try {
      return hook.call(namespace, namespace);
    } finally {
      for (const [event, now] of listenersOf(emitter)) {
        for (const listener of added(listeners.get(event) ?? [], now)) {
          this.#undo.push(() => emitter.off(event, listener as AnyFunction));
        }
      }
      for (const use of added(middleware, middlewareOf(namespace))) {
        this.#undo.push(() => removeOnce(middlewareOf(namespace), use));
      }
    }
  }

  undo(): void {
    for (const undo of this.#undo.splice(0)) undo();
  }
}
