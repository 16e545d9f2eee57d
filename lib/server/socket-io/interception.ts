import type { Socket } from 'socket.io';

/** The steps of a socket that no listener can be relied on to hear, or to stop. */
export interface SocketHooks {
  /** `socket.disconnect(close)` was called. Returns whether Socket.IO should act on it. */
  disconnect(socket: Socket, close: boolean): boolean;
  /** A socket is to end, for any reason. `proceed` emits `disconnecting` and `disconnect`. */
  close(socket: Socket, reason: string, description: unknown, proceed: () => void): void;
  /** `emitWithAck` was called with no time limit. Its promise never rejects. */
  ask(socket: Socket, answer: Promise<unknown>): void;
}

declare class Intercepted {
  flags: { timeout?: number };
  disconnect(close?: boolean): this;
  emitWithAck(...args: unknown[]): Promise<unknown>;
  _onclose(reason: string, description?: unknown): void;
  _onerror(error: unknown): void;
}

function prototypeOver(base: object, hooks: SocketHooks): object {
  const socketOf = (it: Intercepted): Socket => it as unknown as Socket;
  const Base = Object.assign(function () {}, { prototype: base }) as unknown as typeof Intercepted;
  const { prototype } = class extends Base {
    override disconnect(close = false): this {
      return hooks.disconnect(socketOf(this), close) ? super.disconnect(close) : this;
    }

    override emitWithAck(...args: unknown[]): Promise<unknown> {
      const hasTimeLimit = this.flags.timeout !== undefined;
      const answer = super.emitWithAck(...args);
      if (!hasTimeLimit) hooks.ask(socketOf(this), answer);
      return answer;
    }

    override _onclose(reason: string, description?: unknown): void {
      hooks.close(socketOf(this), reason, description, () => super._onclose(reason, description));
    }

    /** A client's malformed packet leads here, and an `error` event that nobody hears throws. */
    override _onerror(error: unknown): void {
      if (socketOf(this).listenerCount('error')) super._onerror(error);
    }
  };
  Reflect.deleteProperty(prototype, 'constructor');
  return prototype;
}

/** Returns a function that puts `hooks` in a socket's prototype chain, which costs it no memory. */
export function socketInterceptor(hooks: SocketHooks): (socket: Socket) => void {
  const prototypes = new WeakMap<object, object>();
  return (socket) => {
    const base = Object.getPrototypeOf(socket) as object;
    if (!prototypes.has(base)) prototypes.set(base, prototypeOver(base, hooks));
    Object.setPrototypeOf(socket, prototypes.get(base)!);
  };
}
