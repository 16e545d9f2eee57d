import type { Socket } from 'socket.io';

/** The steps of a socket that no listener can be relied on to hear, or to stop. */
export interface SocketSteps {
  /** `socket.disconnect(close)` was called. Returns whether Socket.IO should act on it. */
  dismiss(close: boolean): boolean;
  /** The socket is to end, for any reason. `proceed` emits `disconnecting` and `disconnect`. */
  close(reason: string, description: unknown, proceed: () => void): void;
  /** `emitWithAck` was called with no time limit. Its promise never rejects. */
  asked(answer: Promise<unknown>): void;
}

interface Intercepted {
  disconnect(this: Socket, close?: boolean): Socket;
  emitWithAck(this: Socket, ...args: unknown[]): Promise<unknown>;
  _onclose(this: Socket, reason: string, description?: unknown): void;
  _onerror(this: Socket, error: unknown): void;
}

type StepsOf = (socket: Socket) => SocketSteps | undefined;

function wrap(prototype: Intercepted, stepsOf: StepsOf): void {
  const { disconnect, emitWithAck, _onclose: onClose, _onerror: onError } = prototype;
  prototype.disconnect = function (close = false) {
    return stepsOf(this)?.dismiss(close) === false ? this : disconnect.call(this, close);
  };
  prototype.emitWithAck = function (...args) {
    const { timeout } = (this as unknown as { flags: { timeout?: number } }).flags;
    const answer = emitWithAck.apply(this, args);
    if (timeout === undefined) stepsOf(this)?.asked(answer);
    return answer;
  };
  prototype._onclose = function (reason, description) {
    const proceed = (): void => onClose.call(this, reason, description);
    const steps = stepsOf(this);
    return steps ? steps.close(reason, description, proceed) : proceed();
  };
  // A client's malformed packet leads here, and an `error` event that nobody hears throws.
  prototype._onerror = function (error) {
    if (!stepsOf(this) || this.listenerCount('error')) onError.call(this, error);
  };
}

/**
 * Returns a function that makes a socket's class tell `stepsOf(socket)` of those steps. A socket
 * that has none behaves as before. Wrapping the class leaves each socket as Socket.IO made it; a
 * prototype of our own would make V8 give every one of them a separate hidden class.
 */
export function socketInterceptor(stepsOf: StepsOf): (socket: Socket) => void {
  const wrapped = new WeakSet<Intercepted>();
  return (socket) => {
    const prototype = Object.getPrototypeOf(socket) as Intercepted;
    if (wrapped.has(prototype)) return;
    wrapped.add(prototype);
    wrap(prototype, stepsOf);
  };
}
