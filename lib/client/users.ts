import type { Socket } from 'socket.io-client';
import { getOrMake } from '../helpers/collections';
import type { Stop } from './listening';

// A socket that the application connects again after its end may be another user's. Nothing tells
// whether it is, since the credentials may be a cookie. So each such start counts as a new user.

const users = new WeakMap<Socket, object>();
const listeners = new WeakMap<Socket, Set<() => void>>();

/** Stands for the socket's present user, as a key for what only that user may see. */
export function userOf(socket: Socket): object {
  return getOrMake(users, socket, () => ({}));
}

export function onNextUser(socket: Socket, listener: () => void): Stop {
  const all = getOrMake(listeners, socket, () => new Set()).add(listener);
  return () => all.delete(listener);
}

export function startNextUser(socket: Socket): void {
  users.delete(socket);
  listeners.get(socket)?.forEach((listener) => listener());
}
