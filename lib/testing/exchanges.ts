import type { Socket } from 'socket.io-client';
import { ControllerError, type Failure } from '../protocol/errors';
import { BATCH_EVENT } from '../protocol/frames';
import { after } from '../helpers/timers';

/** Resolves once the socket is connected. A refusal rejects with the guard's code. */
export function connected(socket: Socket, name: string, timeout: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (error?: Error): void => {
      clearTimeout(timer);
      socket.off('connect', settle).off('connect_error', refused);
      socket.io.off('close', closed);
      if (!error) return resolve();
      socket.disconnect();
      reject(error);
    };
    const refused = (error: Error & { data?: Partial<Failure> }): void => {
      const { code, details } = error.data ?? {};
      settle(typeof code === 'string' ? new ControllerError(code, error.message, details) : error);
    };
    // A refusal closes the connection just before its `connect_error`, which says more.
    const closed = (reason: string): void =>
      queueMicrotask(() =>
        settle(new ControllerError('DISCONNECTED', `Not connected to ${name}: ${reason}`)),
      );
    const timer = after(timeout, () =>
      settle(new ControllerError('TIMEOUT', `Not connected to ${name} in ${timeout} ms`)),
    );
    socket.on('connect', settle).on('connect_error', refused);
    socket.io.on('close', closed);
  });
}

/**
 * Resolves once the server has read all that the socket sent, and the socket all that the server
 * had sent by then. An empty batch holds no call, so no middleware, limit or `'*'` meets it.
 */
export function roundTrip(socket: Socket, timeout: number): Promise<void> {
  return new Promise((resolve, reject) => {
    if (!socket.connected) return resolve();
    const done = (): void => {
      clearTimeout(timer);
      socket.off('disconnect', done);
      resolve();
    };
    const timer = after(timeout, () => {
      socket.off('disconnect', done);
      reject(new ControllerError('TIMEOUT', `No round trip to the server in ${timeout} ms`));
    });
    socket.on('disconnect', done).emit(BATCH_EVENT, [], done);
  });
}
