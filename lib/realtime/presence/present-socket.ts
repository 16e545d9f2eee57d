import type { Socket } from 'socket.io';
import { ControllerError, reportError } from '../../index';
import { getOrMake } from '../../helpers/collections';
import type { Room } from './lists';
import { mergeChanges, type Meta } from './meta';
import type { Entry } from './replica';
import type { ServerPresence } from './server-presence';
import { tell } from './watchers';

type Adapter = Socket['nsp']['adapter'];

export interface Description {
  key: string;
  meta: Meta;
  hasList(room: string): unknown;
}

/** The present sockets of each namespace, by id. An adapter has our listeners while there is one. */
const byAdapter = new WeakMap<Adapter, Map<string, PresentSocket>>();

function onJoin(this: Adapter, room: string, id: string): void {
  byAdapter.get(this)?.get(id)?.joined(room);
}

function onLeave(this: Adapter, room: string, id: string): void {
  byAdapter.get(this)?.get(id)?.left(room);
}

/** A socket's entry shares this set with it, so that a join copies nothing. It travels as an array. */
class Rooms extends Set<string> {
  toJSON(): string[] {
    return [...this];
  }
}

/** A socket of this node, from `connected` until it disconnects: its entry, and what it watches. */
export class PresentSocket {
  #socket: Socket;
  #server: ServerPresence;
  #description: Description;
  #id: string;
  #changes: Meta | undefined;
  #rooms: Rooms;
  /** Only a client that has asked for a room's list is told when it may have one. */
  #watchesRooms = false;

  static of(socket: Socket): PresentSocket | undefined {
    const present = byAdapter.get(socket.nsp.adapter)?.get(socket.id);
    // A recovered socket has the id of an earlier one.
    return present && present.#socket === socket ? present : undefined;
  }

  constructor(socket: Socket, server: ServerPresence, description: Description) {
    this.#socket = socket;
    this.#server = server;
    this.#description = description;
    this.#id = server.replication.newId();
    this.#rooms = new Rooms([...socket.rooms].filter((room) => this.#hasList(room)));
  }

  enter(): void {
    const socket = this.#socket;
    const { adapter } = socket.nsp;
    const present = getOrMake(byAdapter, adapter, () => new Map());
    // The socket that this one recovers may still await its `disconnected`, which would not find it.
    present.get(socket.id)?.exit();
    if (!present.size) adapter.on('join-room', onJoin).on('leave-room', onLeave);
    present.set(socket.id, this);
    // Before the socket leaves its rooms one by one, and before any `disconnected` reads a list.
    socket.once('disconnecting', () => this.exit());
    this.#publish();
  }

  exit(): void {
    const { id, nsp } = this.#socket;
    const present = byAdapter.get(nsp.adapter);
    if (present?.get(id) === this) present.delete(id);
    if (!present?.size) nsp.adapter.off('join-room', onJoin).off('leave-room', onLeave);
    for (const room of [null, ...this.#rooms]) this.unwatch(room);
    this.#server.replication.set(this.#id, null);
  }

  change(changes: unknown): void {
    this.#changes = mergeChanges(this.#changes, changes);
    this.#publish();
  }

  watch(room: Room): void {
    this.#watchesRooms ||= room !== null;
    if (room !== null && !this.#rooms.has(room)) {
      throw new ControllerError('UNAUTHORIZED', 'Not in that room, or it has no presence list');
    }
    this.#server.watchers.add(this.#socket, room);
  }

  unwatch(room: Room): boolean {
    return this.#server.watchers.remove(this.#socket, room);
  }

  joined(room: string): void {
    if (!this.#hasList(room)) return;
    this.#rooms.add(room);
    this.#server.lists.put(this.#id, this.#entry, room);
    this.#server.replication.resend(this.#id);
    if (this.#watchesRooms) tell([this.#socket], 'presence:joined', { room });
  }

  left(room: string): void {
    if (!this.#rooms.delete(room)) return;
    this.#server.lists.remove(this.#id, this.#entry, room);
    this.#server.replication.resend(this.#id);
    if (this.unwatch(room)) tell([this.#socket], 'presence:list', { room, members: [] });
  }

  #hasList(room: unknown): boolean {
    if (typeof room !== 'string' || room === this.#socket.id) return false;
    try {
      return Boolean(this.#description.hasList(room));
    } catch (error) {
      // It may be another node's `socketsJoin` that got here.
      reportError(this.#socket, error, 'rooms');
      return false;
    }
  }

  #publish(): void {
    this.#server.replication.set(this.#id, this.#entry);
  }

  get #entry(): Entry {
    const { key, meta } = this.#description;
    return {
      namespace: this.#socket.nsp.name,
      key,
      meta: { ...meta, ...this.#changes },
      rooms: this.#rooms,
    };
  }
}
