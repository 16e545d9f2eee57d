/** One socket, as the other nodes know it. */
export interface Entry {
  namespace: string;
  key: string;
  meta: unknown;
  /** Those of its rooms that have a list. */
  rooms: Iterable<string>;
}

/** What a node tells the others about its own sockets. With no `changes`, it is a heartbeat. */
export interface Message {
  node: string;
  /** Counts the sender's messages that had changes. */
  version: number;
  /** Entries by id, since the version before. `null` is a socket that has left. */
  changes?: [id: string, entry: Entry | null][];
  /** `changes` lists all of the sender's entries. */
  isWhole?: true;
  /** The nodes whose entries the sender needs in whole. */
  wants?: string[] | 'all';
}

export type OnChange = (id: string, before: Entry | undefined, after: Entry | undefined) => void;

interface Peer {
  version: number;
  entries: Map<string, Entry>;
}

/** A node's first message may leave before its adapter listens for the answers, so the second asks too. */
const GREETINGS = 2;

/**
 * One node's copy of every node's entries. Each entry has one writer, its node, so merging needs
 * no more than that node's version: the next one is applied, an old one is ignored, and after a gap
 * the whole is asked for. There is no timer and no I/O in here.
 */
export class Replica {
  #node: string;
  #onChange: OnChange;
  #own = new Map<string, Entry>();
  #version = 0;
  #unsent = new Map<string, Entry | null>();
  #peers = new Map<string, Peer>();
  #wants = new Set<string>();
  #isWanted = false;
  #greetings = GREETINGS;
  /** A node without entries sends no heartbeat, so the others may have forgotten its version. */
  #wasEmpty = true;

  constructor(node: string, onChange: OnChange) {
    this.#node = node;
    this.#onChange = onChange;
  }

  /** Whether this node has no entries of its own. */
  get isEmpty(): boolean {
    return !this.#own.size;
  }

  /** Whether the last message left the others with entries of this node. */
  get isListed(): boolean {
    return !this.#wasEmpty;
  }

  /** Whether the next message would be more than a heartbeat. */
  get hasNews(): boolean {
    return this.#isWanted || this.#unsent.size > 0 || this.#wants.size > 0;
  }

  /** Adds, replaces or, with `null`, removes one of this node's entries. */
  set(id: string, entry: Entry | null): void {
    this.#unsent.set(id, entry);
    this.#apply(this.#own, id, entry);
  }

  /** The next message carries this entry again: its owner has changed it in place. */
  resend(id: string): void {
    this.#unsent.set(id, this.#own.get(id) ?? null);
  }

  /** Without `mayBeWhole`, a request for the whole waits for a later message. */
  nextMessage(mayBeWhole = true): Message {
    const hasChanged = this.#unsent.size > 0;
    const message: Message = { node: this.#node, version: (this.#version += Number(hasChanged)) };
    if ((this.#isWanted && mayBeWhole) || (hasChanged && this.#wasEmpty)) {
      this.#isWanted = false;
      message.changes = [...this.#own];
      message.isWhole = true;
    } else if (hasChanged) {
      message.changes = [...this.#unsent];
    }
    if (this.#greetings) {
      this.#greetings--;
      message.wants = 'all';
    } else if (this.#wants.size) {
      message.wants = [...this.#wants];
    }
    this.#unsent.clear();
    this.#wants.clear();
    this.#wasEmpty = this.isEmpty;
    return message;
  }

  receive({ node, version, changes, isWhole, wants }: Message): void {
    if (wants === 'all' ? !this.isEmpty : wants?.includes(this.#node)) this.#isWanted = true;
    const peer = this.#peers.get(node) ?? { version: 0, entries: new Map<string, Entry>() };
    if (version <= peer.version) return;
    // If the request or its answer is lost, the node's next message shows the gap again.
    if (!changes || (!isWhole && version > peer.version + 1)) return void this.#wants.add(node);

    if (isWhole) {
      const kept = new Map(changes);
      for (const id of peer.entries.keys()) if (!kept.has(id)) this.#apply(peer.entries, id, null);
      this.#wants.delete(node);
    }
    for (const [id, entry] of changes) this.#apply(peer.entries, id, entry);
    peer.version = version;
    this.#peers.set(node, peer);
  }

  /** Drops a silent node's entries. If it speaks again, they are asked for. */
  forget(node: string): void {
    const entries = this.#peers.get(node)?.entries;
    for (const id of entries?.keys() ?? []) this.#apply(entries!, id, null);
    this.#peers.delete(node);
    this.#wants.delete(node);
  }

  #apply(entries: Map<string, Entry>, id: string, entry: Entry | null): void {
    const before = entries.get(id);
    if (entry) entries.set(id, entry);
    else entries.delete(id);
    if (before || entry) this.#onChange(id, before, entry ?? undefined);
  }
}
