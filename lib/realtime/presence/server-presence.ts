import type { Server } from 'socket.io';
import { getOrMake } from '../../helpers/collections';
import { Lists } from './lists';
import { Replication } from './replication';
import { Watchers } from './watchers';

const byServer = new WeakMap<Server, ServerPresence>();

/** What all of one server's presence mixins share. It outlives their namespaces. */
export class ServerPresence {
  readonly lists: Lists = new Lists((listId, key) => this.watchers.noteChange(listId, key));
  readonly watchers = new Watchers(this.lists);
  readonly replication: Replication;

  static of(io: Server, nodeTimeout: number): ServerPresence {
    const presence = getOrMake(byServer, io, () => new ServerPresence(io, nodeTimeout));
    presence.replication.limitTimeout(nodeTimeout);
    return presence;
  }

  private constructor(io: Server, nodeTimeout: number) {
    this.replication = new Replication(io, nodeTimeout, (...change) =>
      this.lists.change(...change),
    );
  }
}
