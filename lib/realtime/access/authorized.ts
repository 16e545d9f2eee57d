import type { Namespace, Socket } from 'socket.io';
import {
  type AnyFunction,
  type ControllerSocket,
  type DefinitionOf,
  reportError,
} from '../../index';
import { onceASecond } from '../../helpers/once-a-second';
import { aDelay, aFunction, checkOptions, kindOf } from '../options';
import { withinTime } from '../subscriptions/within-time';
import { type Condition, DEFAULT_INTERVAL } from './checks';
import { dismiss } from './dismiss';
import { authorizedNamespaces, SocketAccess } from './socket-access';

/**
 * The options of `authorized`.
 *
 * @example
 * const options: AuthorizedOptions = { allow: (socket) => db.isAdmin(socket.data.user.id) };
 */
export interface AuthorizedOptions {
  /** Tells whether the socket may be here now. Only `true` admits. */
  allow(socket: ControllerSocket): boolean | PromiseLike<boolean>;
  /** Milliseconds within which each socket is checked again. @defaultValue 60,000 */
  interval?: number;
}

/** How long a socket that is connecting waits for `allow`. */
const GUARD_TIMEOUT = 5000;

/**
 * A mixin that admits the sockets that `allow` accepts, and disconnects each once it no longer does.
 * It asks again at each `recheck`, and within every `interval`.
 *
 * @example
 * const membersOnly = authorized({
 *   allow: (socket) => db.isMember(socket.params.id, socket.data.user.id),
 * });
 * setupController('/boards/:id', { extends: [signedIn, membersOnly] });
 */
export function authorized(options: AuthorizedOptions): DefinitionOf<Record<never, never>> {
  checkOptions('authorized()', options, { allow: aFunction, interval: aDelay }, ['allow']);
  const { interval = DEFAULT_INTERVAL } = options;
  const guardTimeout = Math.min(interval, GUARD_TIMEOUT);
  const report = onceASecond(reportError);
  let hasToldOfMistake = false;

  async function isAllowed(socket: Socket): Promise<boolean> {
    const verdict: unknown = await options.allow(socket as ControllerSocket);
    if (typeof verdict !== 'boolean' && !hasToldOfMistake) {
      hasToldOfMistake = true;
      const mistake = `allow() must return true or false, but returned ${kindOf(verdict)}`;
      reportError(socket, new TypeError(`authorized() refused a socket: ${mistake}`), 'allow');
    }
    return verdict === true;
  }

  function conditionOf(socket: Socket): Condition {
    return {
      name: 'allow',
      async ask() {
        const mayStay = await isAllowed(socket);
        return () => (mayStay ? undefined : dismiss(socket, 'auth:revoked'));
      },
      report: (error) => report(socket, error, 'allow'),
    };
  }

  const hooks: Record<string, AnyFunction> = {
    created: (namespace: Namespace) => void authorizedNamespaces.add(namespace),
    guard(socket: Socket) {
      const access = SocketAccess.of(socket);
      access.identify();
      return access.guard(async () => {
        if (!(await withinTime(guardTimeout, 'allow()', () => isAllowed(socket)))) return false;
        access.checks.add(conditionOf(socket));
        access.checks.repeatWithin(interval);
        return true;
      }, true);
    },
    // A later guard may be what sets `data.user`.
    connected: (socket: Socket) => SocketAccess.of(socket).identify(),
  };
  return { methods: {}, emitters: {}, ...hooks };
}
