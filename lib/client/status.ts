import type { Socket } from 'socket.io-client';
import { after, idleAfter, type Timer } from '../helpers/timers';
import { ControllerError } from '../protocol/errors';
import { afterMethods, listen, type Stop } from './listening';
import { delayAfterRefusal, errorOfRefusal } from './refusals';
import { startNextUser } from './users';

/**
 * Where a client's socket stands. From `'refused'` and `'closed'`, only `socket.connect()` leads on.
 *
 * @example
 * client.onStatus((status: ClientStatus) => (banner.hidden = status === 'connected'));
 */
export type ClientStatus = 'connecting' | 'connected' | 'reconnecting' | 'refused' | 'closed';

/** The ways in which a socket comes to have no connection. A refusal with `retryAfter` is none. */
export type ConnectionEvent =
  /** The network failed, or its credentials expired and it is connecting with new ones. */
  | 'lost'
  /** It was disconnected, and Socket.IO will not connect it again. */
  | 'kicked'
  /** A guard or middleware turned it away. */
  | 'refused'
  /** All listeners have run, and no connection is coming. */
  | 'ended'
  /** The application called `socket.disconnect()`. */
  | 'closed'
  /** The server took its access away. */
  | 'revoked';

interface StatusObserver {
  disconnected(event: ConnectionEvent, cause: ControllerError | undefined): void;
  /** The status may have changed. */
  changed(): void;
}

type End = 'refused' | 'closed';

/** Follows a socket's connection, and connects it again where the server has invited that. */
export class SocketStatus {
  #socket: Socket;
  #observer: StatusObserver;
  #hasConnected: boolean;
  /** False from `socket.disconnect()` until `socket.connect()`, and once this has stopped. */
  #mayConnect = true;
  /** Whether the next `socket.connect()` may be another user's. */
  #isVacant = false;
  /** An end that the socket itself does not show. */
  #end: End | undefined;
  /** Why it is not connected, if that is known. */
  #cause: ControllerError | undefined;
  /** The server's own words, for as long as `#end` is `'refused'`. */
  #refusal: ControllerError | undefined;
  /** Why the server is about to disconnect it. */
  #notice: 'expired' | 'revoked' | undefined;
  /** Present while it waits out a `retryAfter`. */
  #retryTimer: Timer;
  #refusalsInARow = 0;
  #stops: Stop[];

  constructor(socket: Socket, observer: StatusObserver) {
    this.#socket = socket;
    this.#observer = observer;
    this.#hasConnected = socket.connected;
    const giveUp = (): void => {
      // The manager may have tried for another namespace. This one has its own attempt to come.
      if (!this.#retryTimer) this.#update(this.#end ?? 'closed');
    };
    socket.io.on('reconnect_failed', giveUp);
    this.#stops = [
      () => socket.io.off('reconnect_failed', giveUp),
      listen(socket, 'connect', () => this.#onConnect()),
      listen(socket, 'disconnect', (reason: string) => this.#onDisconnect(reason)),
      listen(socket, 'connect_error', (error: Error) => this.#onConnectError(error)),
      listen(socket, 'auth:expired', () => (this.#notice ??= 'expired')),
      listen(socket, 'auth:revoked', () => (this.#notice = 'revoked')),
      afterMethods(socket, (method) => {
        if (method === 'connect') this.#afterConnectCall();
        else if (method === 'disconnect') this.#afterDisconnectCall();
      }),
    ];
  }

  get current(): ClientStatus {
    if (this.#socket.connected) return 'connected';
    return this.#findEnd() ?? (this.#hasConnected ? 'reconnecting' : 'connecting');
  }

  get refusal(): ControllerError | undefined {
    return this.current === 'refused' ? this.#refusal : undefined;
  }

  /** The status and its cause, for an error's message. */
  describe(): string {
    return this.#cause ? `${this.current}. ${this.#cause.message}` : this.current;
  }

  stop(): void {
    this.#mayConnect = false;
    this.#cancelRetry();
    for (const stop of this.#stops) stop();
  }

  #findEnd(): End | undefined {
    if (this.#end || this.#retryTimer) return this.#end;
    const { active, io } = this.#socket;
    // A socket stays `active` when its manager does not reconnect, or has stopped trying.
    const isTrying = active && (io.reconnection() || /^open/.test(io.engine.readyState));
    return isTrying ? undefined : 'closed';
  }

  #onConnect(): void {
    this.#hasConnected = true;
    this.#refusalsInARow = 0;
    this.#cause = undefined;
    // One that recovery has just replayed was about an earlier connection.
    this.#notice = undefined;
    this.#update();
  }

  #onDisconnect(reason: string): void {
    const socket = this.#socket;
    // If the network failed first, the socket reconnects, and the guards decide.
    const notice = reason === 'io server disconnect' ? this.#notice : undefined;
    this.#notice = undefined;
    if (notice === 'revoked') {
      this.#cause = this.#refusal = new ControllerError('UNAUTHORIZED', 'Access was revoked');
      this.#update(socket.active || !this.#mayConnect ? undefined : 'refused');
      return this.#observer.disconnected('revoked', this.#cause);
    }
    const canRenew = notice === 'expired' && typeof socket.auth === 'function';
    if (canRenew && this.#mayConnect && !socket.active) socket.connect();
    this.#cause = new ControllerError('DISCONNECTED', `Disconnected: ${reason}`);
    this.#update();
    this.#observer.disconnected(socket.active ? 'lost' : 'kicked', this.#cause);
  }

  #onConnectError({ message, data }: Error & { data?: unknown }): void {
    if (this.#socket.active) {
      this.#cause = new ControllerError('DISCONNECTED', `Cannot connect: ${message}`);
      return this.#update();
    }
    this.#cause = new ControllerError('DISCONNECTED', `Refused: ${message}`, data);
    const delay = delayAfterRefusal(data, this.#refusalsInARow++);
    if (delay === undefined) {
      this.#refusal = errorOfRefusal(message, data);
      this.#update('refused');
      return this.#observer.disconnected('refused', this.#cause);
    }
    // A listener ahead of this one may have closed the socket, or disposed of its last client.
    if (this.#mayConnect) this.#retryIn(delay);
    this.#update();
  }

  #afterConnectCall(): void {
    this.#mayConnect = true;
    this.#cancelRetry();
    this.#update();
    this.#changeUserIfVacant();
  }

  #afterDisconnectCall(): void {
    // A `disconnect` listener may have connected it again.
    this.#mayConnect = this.#socket.active;
    this.#hasConnected = false;
    this.#cancelRetry();
    this.#cause = new ControllerError('DISCONNECTED', 'Disconnected: io client disconnect');
    this.#update();
    // At once, because a `connect()` that follows may be another user's.
    this.#observer.disconnected('closed', this.#cause);
    this.#isVacant = true;
    this.#changeUserIfVacant();
    this.#observer.changed();
  }

  #changeUserIfVacant(): void {
    if (!this.#isVacant || !this.#socket.active) return;
    this.#isVacant = false;
    startNextUser(this.#socket);
  }

  #retryIn(delay: number): void {
    const socket = this.#socket;
    const wait = socket.io.opts.autoUnref ? idleAfter : after;
    this.#cancelRetry();
    this.#retryTimer = wait(delay, () => socket.connect());
  }

  #cancelRetry(): void {
    clearTimeout(this.#retryTimer);
    this.#retryTimer = undefined;
  }

  #update(end?: End): void {
    this.#end = end;
    // By then, a listener that connects again at once has done so.
    void Promise.resolve().then(() => {
      const hasEnded = !this.#socket.connected && this.#findEnd();
      // One that is still active has only lost the network.
      if (hasEnded && !this.#socket.active) this.#isVacant = true;
      if (hasEnded) this.#observer.disconnected('ended', this.#cause);
      this.#observer.changed();
    });
  }
}
