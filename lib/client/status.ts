import type { Socket } from 'socket.io-client';
import { ControllerError } from '../protocol/errors';
import { afterMethods, listen, type Stop } from './listening';

/**
 * Where a client's socket stands. From `'refused'` and `'closed'`, only `socket.connect()` leads on.
 *
 * @example
 * client.onStatus((status: ClientStatus) => (banner.hidden = status === 'connected'));
 */
export type ClientStatus = 'connecting' | 'connected' | 'reconnecting' | 'refused' | 'closed';

/** A status, and the error that says why the socket is not connected, if that is known. */
export type StatusReader = () => [ClientStatus, ControllerError | undefined];

/**
 * What has happened to the socket: its connection was `lost`, the server `refused` it, it has
 * `ended` with no connection to come, or its status may have `changed`.
 */
export type StatusObserver = (
  what: 'lost' | 'refused' | 'ended' | 'changed',
  cause?: ControllerError,
) => void;

/** Follows a socket's connection, and why it has none. */
export function watchStatus(socket: Socket, observer: StatusObserver): [StatusReader, ...Stop[]] {
  const { io } = socket;
  let hasConnected = socket.connected;
  let cause: ControllerError | undefined;
  let end: 'refused' | 'closed' | undefined;

  // A socket stays `active` when its manager does not reconnect, or has stopped trying.
  const endOf = (): typeof end =>
    end ??
    (socket.active && (io.reconnection() || /^open/.test(io.engine.readyState))
      ? undefined
      : 'closed');
  const read: StatusReader = () => [
    socket.connected ? 'connected' : (endOf() ?? (hasConnected ? 'reconnecting' : 'connecting')),
    cause,
  ];
  const change = (why?: string, next?: typeof end, details?: unknown): void => {
    end = next;
    if (why) cause = new ControllerError('DISCONNECTED', why, details);
    // By then, a listener that connects again at once has done so.
    void Promise.resolve().then(() => observer(endOf() ? 'ended' : 'changed', cause));
  };
  const giveUp = (): void => change('', end ?? 'closed');

  io.on('reconnect_failed', giveUp);
  return [
    read,
    () => io.off('reconnect_failed', giveUp),
    listen(socket, 'connect', () => {
      hasConnected = true;
      cause = undefined;
      change();
    }),
    listen(socket, 'disconnect', (reason: string) => {
      change(`Disconnected: ${reason}`);
      observer('lost', cause);
    }),
    listen(socket, 'connect_error', ({ message, data }: Error & { data?: unknown }) => {
      if (socket.active) return change(`Cannot connect: ${message}`);
      change(`Refused: ${message}`, 'refused', data);
      observer('refused', cause);
    }),
    afterMethods(socket, (name) => {
      if (name === 'connect') change();
      if (name !== 'disconnect') return;
      hasConnected = false;
      change('Disconnected: io client disconnect');
      // At once, because a `connect()` that follows may be another user's.
      observer('ended', cause);
    }),
  ];
}
