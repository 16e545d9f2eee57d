import type { Namespace, Socket } from 'socket.io';
import {
  type AnyFunction,
  ControllerError,
  type ControllerSocket,
  type DefinitionOf,
  reportError,
} from '../../index';
import { onceASecond } from '../../helpers/once-a-second';
import { authorizedNamespaces, SocketAccess } from '../access/socket-access';
import { aFunction, checkOptions } from '../options';
import { type Check, Credentials } from './credentials';
import { type User, verdictOf } from './verdict';

/**
 * What `verify` returns to admit a socket.
 *
 * @example
 * const identity: Identity = { user: { id: claims.sub }, expiresAt: claims.exp * 1000 };
 */
export interface Identity<U extends User = User> {
  user: U;
  /** A `Date` or epoch milliseconds. Without it, the credentials last as long as the connection. */
  expiresAt?: Date | number | undefined;
}

type Result<U extends User> = Identity<U> | false | null | undefined | void;

/**
 * The options of `authenticated`.
 *
 * @example
 * const options: AuthenticatedOptions = { verify: ({ token }) => sessions.find(token) };
 */
export interface AuthenticatedOptions<U extends User = User> {
  /** Checks what a client sent as `auth`, or as a renewal. `recheck` runs it again. Any result but an `Identity` refuses. */
  verify(
    auth: Socket['handshake']['auth'],
    socket: ControllerSocket,
  ): Result<U> | PromiseLike<Result<U>>;
}

/** A recovered socket has its earlier rooms, and is about to get the events that it missed. */
function belongsToAnother(socket: Socket, { id }: User): boolean {
  const earlier = socket.recovered && (socket.data as { user?: User }).user;
  return !!earlier && earlier.id !== id;
}

/**
 * A mixin that admits the sockets whose credentials `verify` accepts, has them renewed before they
 * expire, and disconnects the socket if they do. It sets `data.user` and joins the room `user:<id>`.
 *
 * @example
 * const signedIn = authenticated({
 *   async verify({ token }) {
 *     const session = await db.findSession(token);
 *     return session && { user: { id: session.userId }, expiresAt: session.expiresAt };
 *   },
 * });
 * setupController('/chat', { extends: [signedIn], methods: { me() { return this.data.user; } } });
 */
export function authenticated<U extends User>(
  options: AuthenticatedOptions<U>,
): DefinitionOf<{ data: { user: U } }> {
  checkOptions('authenticated()', options, { verify: aFunction }, ['verify']);
  const check: Check = async (auth, socket) =>
    verdictOf(await options.verify(auth, socket as ControllerSocket), socket);
  const report = onceASecond(reportError);
  const connecting = new WeakMap<Socket, Credentials>();

  function watchExpiry(socket: Socket): void {
    connecting.get(socket)?.watchExpiry();
    connecting.delete(socket);
  }

  const hooks: Record<string, AnyFunction> = {
    guard(socket: Socket) {
      const access = SocketAccess.of(socket);
      return access.guard(async () => {
        const verdict = await check(socket.handshake.auth, socket).catch((error: unknown) => {
          if (error instanceof ControllerError) access.passOnFailure();
          throw error;
        });
        if (!verdict || belongsToAnother(socket, verdict.user)) return false;
        const credentials = new Credentials(socket, check, verdict);
        connecting.set(socket, credentials);
        access.checks.add({
          name: 'verify',
          ask: () => credentials.verifyAgain(),
          report: (error) => report(socket, error, 'verify'),
        });
        access.identify(verdict.user.id);
        await socket.join(`user:${verdict.user.id}`);
        return true;
      }, authorizedNamespaces.has(socket.nsp));
    },
    // A `connected` hook alone would wait for the slow ones before it, while events already arrive.
    created: (namespace: Namespace) => void namespace.on('connection', watchExpiry),
    // The application may have removed the namespace's listeners.
    connected: watchExpiry,
  };
  return { methods: {}, emitters: {}, ...hooks };
}
