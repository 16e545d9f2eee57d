import type { Socket } from 'socket.io';
import { reportError } from '../../index';
import { getOrMake } from '../../helpers/collections';
import { emitLocally } from '../emit-locally';
import { listIdOf, type Lists, type Room } from './lists';
import { Throttle } from './throttle';

/** Changes within this many milliseconds share a packet. */
const SEND_INTERVAL = 100;

/** The sockets that watch one list. */
interface Audience {
  room: Room;
  /** They are due the whole list. */
  newcomers: Set<Socket>;
  /** They have it, and are due the members in `changedKeys`. */
  informed: Set<Socket>;
  changedKeys: Set<string>;
}

/** Sends the lists, and then their changes, to this node's sockets that asked for them. */
export class Watchers {
  #lists: Lists;
  #audiences = new Map<string, Audience>();
  #due = new Set<string>();
  #sending = new Throttle(SEND_INTERVAL, () => this.#send());

  constructor(lists: Lists) {
    this.#lists = lists;
  }

  add(socket: Socket, room: Room): void {
    const listId = listIdOf(socket.nsp.name, room);
    const { newcomers, informed } = getOrMake(this.#audiences, listId, (): Audience => ({
      room,
      newcomers: new Set(),
      informed: new Set(),
      changedKeys: new Set(),
    }));
    informed.delete(socket);
    newcomers.add(socket);
    this.#schedule(listId);
  }

  /** Tells whether the socket was watching. */
  remove(socket: Socket, room: Room): boolean {
    const listId = listIdOf(socket.nsp.name, room);
    const audience = this.#audiences.get(listId);
    if (!audience?.informed.delete(socket) && !audience?.newcomers.delete(socket)) return false;
    if (!audience.informed.size && !audience.newcomers.size) this.#audiences.delete(listId);
    return true;
  }

  noteChange(listId: string, key: string): void {
    if (this.#audiences.get(listId)?.changedKeys.add(key)) this.#schedule(listId);
  }

  #schedule(listId: string): void {
    this.#due.add(listId);
    this.#sending.request();
  }

  #send(): void {
    const due = this.#due;
    this.#due = new Set();
    for (const listId of due) {
      const audience = this.#audiences.get(listId);
      if (audience) this.#inform(listId, audience);
    }
  }

  #inform(listId: string, { room, newcomers, informed, changedKeys }: Audience): void {
    // Who may see a room must not rest on a listener, which the application can remove.
    for (const sockets of room === null ? [] : [newcomers, informed]) {
      for (const socket of sockets) if (!socket.rooms.has(room!)) this.remove(socket, room);
    }
    const changes = [...changedKeys].map((key) => ({ key, metas: this.#lists.metas(listId, key) }));
    changedKeys.clear();
    if (changes.length) tell([...informed], 'presence:diff', { room, members: changes });
    if (!newcomers.size) return;
    const sockets = [...newcomers];
    newcomers.clear();
    for (const socket of sockets) informed.add(socket);
    tell(sockets, 'presence:list', { room, members: this.#lists.members(listId) });
  }
}

/** An `onAnyOutgoing` listener of the application runs in here, and there is no caller to throw to. */
export function tell(sockets: Socket[], event: string, payload: object): void {
  try {
    emitLocally(sockets, event, payload);
  } catch (error) {
    reportError(sockets[0]!, error, event);
  }
}
