import type { Socket } from 'socket.io-client';
import { getOrMake } from '../helpers/collections';
import type { Stop } from './listening';
import { type Caller, createCaller } from './requests/caller';
import type { Owner } from './requests/request';

type Report = (error: unknown) => void;

/** What the clients of one socket share, for as long as there is one. The newest is first. */
const sockets = new WeakMap<Socket, [Caller, Report, Owner[]]>();

/** Gives one more client the socket's caller, the place for its errors, and the way to leave. */
export function joinSocket(socket: Socket, owner: Owner): [Caller, Report, Stop] {
  const [caller, report, owners] = getOrMake(sockets, socket, () => {
    const all: Owner[] = [];
    const onError: Report = (error) => {
      const own = all.find((it) => it.onError)?.onError;
      if (own) own(error);
      else console.error('socket.io-driver:', error);
    };
    const onStatus = (): void => [...all].forEach((it) => it.watchers.forEach((tell) => tell()));
    return [createCaller(socket, onError, onStatus), onError, all];
  });
  owners.unshift(owner);
  const leave = (): void => {
    caller.release(owner);
    owners.splice(owners.indexOf(owner), 1);
    if (owners.length) return;
    sockets.delete(socket);
    caller.stops.forEach((stop) => stop());
  };
  return [caller, report, leave];
}
