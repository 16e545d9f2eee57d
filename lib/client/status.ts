import type { Socket } from 'socket.io-client';
import { ControllerError } from '../protocol/errors';
import { afterMethod, listen, type Stop } from './listening';

/**
 * Where a client's socket stands. From `'refused'` and `'closed'`, only `socket.connect()` leads on.
 *
 * @example
 * client.onStatus((status: ClientStatus) => (banner.hidden = status === 'connected'));
 */
export type ClientStatus = 'connecting' | 'connected' | 'reconnecting' | 'refused' | 'closed';

export interface StatusObserver {
  /** The connection has ended. */
  lost(error: ControllerError): void;
  /** The server has refused the socket. */
  refused(error: ControllerError): void;
  /** No connection is coming. */
  ended(error: ControllerError): void;
}

/** Follows a socket's connection, and why it has none. */
export class SocketStatus {
  /** Why the socket is not connected, if that is known. */
  cause: ControllerError | undefined;
  /** They are told in a microtask, by when a listener that reconnects at once has done so. */
  readonly listeners = new Set<() => void>();
  #socket: Socket;
  #hasConnected = false;
  #isRefused = false;
  /** A socket stays `active` when its manager does not reconnect, or has stopped trying. */
  #hasGivenUp = false;

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  get current(): ClientStatus {
    const { connected, active } = this.#socket;
    if (connected) return 'connected';
    if (active && !this.#hasGivenUp) return this.#hasConnected ? 'reconnecting' : 'connecting';
    return this.#isRefused ? 'refused' : 'closed';
  }

  get hasEnded(): boolean {
    return !this.#socket.connected && (this.#hasGivenUp || !this.#socket.active);
  }

  watch(observer: StatusObserver): Stop[] {
    const socket = this.#socket;
    const { io } = socket;
    const because = (message: string, details?: unknown): ControllerError =>
      (this.cause = new ControllerError('DISCONNECTED', message, details));
    const changed = (hasGivenUp = false, isRefused = false): void => {
      this.#hasGivenUp = hasGivenUp;
      this.#isRefused = isRefused;
      void Promise.resolve().then(() => {
        if (this.hasEnded && this.cause) observer.ended(this.cause);
        for (const listener of this.listeners) listener();
      });
    };
    const connected = (): void => {
      this.#hasConnected = socket.connected;
      this.cause = undefined;
      changed();
    };
    const giveUp = (): void => changed(true, this.#isRefused);
    connected();
    io.on('reconnect_failed', giveUp);
    // A listener that runs before these may have called `connect()`: the manager is then opening.
    const isFinal = (): boolean => !io.reconnection() && io.engine.readyState !== 'opening';
    return [
      () => void io.off('reconnect_failed', giveUp),
      listen(socket, 'connect', connected),
      listen(socket, 'disconnect', (reason: string) => {
        changed(socket.active && isFinal());
        observer.lost(because(`Disconnected: ${reason}`));
      }),
      listen(socket, 'connect_error', ({ message, data }: Error & { data?: unknown }) => {
        changed(socket.active && isFinal(), !socket.active);
        if (socket.active) because(`Cannot connect: ${message}`);
        else observer.refused(because(`Refused: ${message}`, data));
      }),
      afterMethod(socket, 'connect', changed),
      // At once, because a `connect()` that follows may be another user's.
      afterMethod(socket, 'disconnect', () => {
        this.#hasConnected = false;
        changed();
        observer.ended(because('Disconnected: io client disconnect'));
      }),
    ];
  }
}
