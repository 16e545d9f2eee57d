import type { Socket } from 'socket.io-client';
import type { Stop } from './listening';

// Socket.IO calls `socket.auth` and ignores its failure, and no event comes before that call. So while
// the socket is joining, the property gives a stand-in for the function.

export type Answer = (credentials: object) => void;
export type AuthFunction = (answer: Answer) => unknown;
type Guard = (auth: AuthFunction, answer: Answer) => void;

/** A socket is changed once, and stays so. It has a guard while it has a client. */
const guards = new WeakMap<Socket, Guard | undefined>();
/** The function behind each stand-in. */
const originals = new WeakMap<object, AuthFunction>();

/** Whether the transport is open, and the socket has yet to be admitted to its namespace. */
export function isJoining(socket: Socket): boolean {
  return socket.active && !socket.connected && socket.io.engine?.readyState === 'open';
}

/** What the application has put in `socket.auth`. */
export function authOf({ auth }: Socket): unknown {
  return originals.get(auth) ?? auth;
}

/** Has `guard` run in place of the socket's `auth` function whenever the socket is joining. */
export function guardAuth(socket: Socket, guard: Guard): Stop {
  if (!guards.has(socket)) intercept(socket);
  guards.set(socket, guard);
  return () => guards.set(socket, undefined);
}

function activeGuard(socket: Socket): Guard | undefined {
  return isJoining(socket) ? guards.get(socket) : undefined;
}

function standInFor(socket: Socket, auth: AuthFunction): AuthFunction {
  const standIn: AuthFunction = (answer) => {
    // The application may keep it, as in a wrapper of its own, and call it for a renewal.
    const guard = activeGuard(socket);
    return guard ? guard(auth, answer) : auth.call(socket, answer);
  };
  originals.set(standIn, auth);
  return standIn;
}

function intercept(socket: Socket): void {
  // Another copy of this package may have put its accessor there.
  const earlier = Object.getOwnPropertyDescriptor(socket, 'auth');
  let value: unknown = earlier?.value;
  Object.defineProperty(socket, 'auth', {
    configurable: true,
    enumerable: true,
    get() {
      const auth: unknown = earlier?.get ? earlier.get.call(socket) : value;
      if (typeof auth !== 'function' || !activeGuard(socket)) return auth;
      return standInFor(socket, auth as AuthFunction);
    },
    set: earlier?.set ?? ((auth: unknown) => void (value = auth)),
  });
}
