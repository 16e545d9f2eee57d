import type { Socket } from 'socket.io-client';
import { listen, type Stop } from './listening';

/** The client's side of `authenticated()`. It applies while the socket's `auth` is a function. */
export function renewCredentials(socket: Socket): Stop[] {
  let hasExpired = false;
  let connection = 0;
  return [
    listen(socket, 'auth:renew', (answer?: (auth: object) => void) => {
      const asked = connection;
      if (typeof socket.auth !== 'function') return;
      // On a later connection, the id of this acknowledgement belongs to another question.
      socket.auth((auth: object) => asked === connection && answer?.(auth));
    }),
    listen(socket, 'auth:expired', () => (hasExpired = typeof socket.auth === 'function')),
    listen(socket, 'disconnect', (reason: string) => {
      const reconnects = hasExpired && reason === 'io server disconnect' && !socket.active;
      hasExpired = false;
      connection++;
      // At once, so that streams and retried calls find the socket active, and wait for it.
      if (reconnects) socket.connect();
    }),
  ];
}
