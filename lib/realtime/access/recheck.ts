import type { Namespace, Server } from 'socket.io';
import { controllerAt } from '../../index';
import { isParent } from '../../helpers/parent-namespace';
import { Hints, isNamespace } from '../hints';
import { isName, kindOf } from '../options';

/** The subject of a recheck of all sockets. */
export const EVERYONE = '*';

/** Each user's recheck also goes out under this subject, for sockets whose user is not known yet. */
export const ANY_USER = '?';

export function subjectOf(userId: string | number): string {
  return `user:${userId}`;
}

/** A hint to a pattern's parent goes to every namespace, so it says which controller is meant. */
function patternLabelOf(target: Server | Namespace): string | null {
  if (!isNamespace(target) || !isParent(target)) return null;
  return controllerAt(target.server, target)?.label ?? null;
}

export function recheckHints(io: Server): Hints {
  return Hints.of(io, 'recheck:1');
}

/**
 * Has every node run `verify`, `allow` and the open scopes again, for the sockets whose
 * `data.user.id` is `userId`, or for all. Call it once the change is committed. It resolves when this
 * node has acted and the adapter has taken the message for the others, or after 5 s. It never rejects.
 *
 * @example
 * await db.removeMember(this.params.id, userId);
 * await recheck(this.nsp, userId);
 */
export function recheck(target: Server | Namespace, userId?: string | number): Promise<void> {
  const main = (target as Partial<Server> | undefined)?.sockets;
  const io = [target, main].find(isNamespace)?.server;
  if (!io) {
    throw new TypeError(
      `recheck(): the first argument must be io or a namespace, such as this.nsp or handle.namespace, but is ${kindOf(target)}`,
    );
  }
  if (userId !== undefined && !isName(userId)) {
    throw new TypeError(
      `recheck(): the user's id must be a string or a number, but is ${kindOf(userId)}`,
    );
  }
  const hints = recheckHints(io);
  const label = patternLabelOf(target);
  if (userId === undefined) return hints.send(target, EVERYONE, label);
  return Promise.all([
    hints.send(target, subjectOf(userId), label),
    hints.send(target, ANY_USER, String(userId)),
  ]).then(() => {});
}
