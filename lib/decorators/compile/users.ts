import type { Namespace, Server, Socket } from 'socket.io';
import { aFunction, verify } from '../../definition/expectations';
import type { Unchecked } from '../../definition/shape';
import { homeOf, namespacesOf, reportOn } from '../../server/front-end';
import type { ClassOptions } from './options';

type UserProvider = ClassOptions['currentUser'];

/** By the namespace that was set up with it. A server's entry serves its other namespaces. */
const providers = new WeakMap<Namespace | Server, UserProvider>();

export function registerUserProvider(home: Namespace, provider: UserProvider): void {
  if (!provider) return;
  providers.set(home, provider);
  if (!providers.has(home.server)) providers.set(home.server, provider);
}

/**
 * The first socket of a server or a namespace, on this process, whose user matches; else `null`.
 * It asks the `currentUser` provider for one socket after another.
 *
 * @example
 * const socket = await findUserSocket(io, (user: User) => user.id === 7);
 */
export async function findUserSocket(
  where: Server | Namespace,
  matches: (user: Unchecked) => boolean,
): Promise<Socket | null> {
  verify('findUserSocket()', aFunction, matches, 'matches');
  const io = 'of' in where ? where : where.server;
  const fallback = providers.get(io);
  if (!fallback) throw new Error('findUserSocket() needs the currentUser option on this server');

  for (const namespace of [...namespacesOf(io).values()]) {
    const home = homeOf(namespace);
    if (where !== io && where !== namespace && where !== home) continue;
    const provider = providers.get(home) ?? fallback;
    for (const socket of [...namespace.sockets.values()]) {
      let user: unknown;
      try {
        user = await provider(socket);
      } catch (error) {
        // One client's expired token must not hide all the other users.
        reportOn(socket, error, 'currentUser');
      }
      if (user !== undefined && user !== null && socket.connected && matches(user)) return socket;
    }
  }
  return null;
}
