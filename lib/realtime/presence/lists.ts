import { getOrMake, removeFrom } from '../../helpers/collections';
import type { Entry } from './replica';

/**
 * One item of a presence list.
 *
 * @example
 * const names = members.map(({ metas }: Member<{ name: string }>) => metas[0].name);
 */
export interface Member<Meta = Record<string, unknown>> {
  key: string;
  /** One for each of the member's sockets, the oldest first. */
  metas: [Meta, ...Meta[]];
}

/** `null` stands for the whole namespace. */
export type Room = string | null;

export function listIdOf(namespace: string, room: Room): string {
  return JSON.stringify([namespace, room]);
}

function roomsOf(entry: Entry | undefined): Room[] {
  return entry ? [null, ...entry.rooms] : [];
}

/** Every node's entries, by list and key. */
export class Lists {
  #lists = new Map<string, Map<string, Map<string, unknown>>>();
  #onChange: (listId: string, key: string) => void;

  constructor(onChange: (listId: string, key: string) => void) {
    this.#onChange = onChange;
  }

  /** An entry keeps its id, its namespace and its key for life. */
  change(id: string, before: Entry | undefined, after: Entry | undefined): void {
    const left = new Set(roomsOf(before));
    const hasSameMeta = JSON.stringify(before?.meta) === JSON.stringify(after?.meta);
    for (const room of roomsOf(after)) {
      if (!left.delete(room) || !hasSameMeta) this.put(id, after!, room);
    }
    for (const room of left) this.remove(id, before!, room);
  }

  put(id: string, { namespace, key, meta }: Entry, room: Room): void {
    const listId = listIdOf(namespace, room);
    const list = getOrMake(this.#lists, listId, () => new Map());
    getOrMake(list, key, () => new Map()).set(id, meta);
    this.#onChange(listId, key);
  }

  remove(id: string, { namespace, key }: Entry, room: Room): void {
    const listId = listIdOf(namespace, room);
    const list = this.#lists.get(listId)!;
    removeFrom(list, key, id);
    if (!list.size) this.#lists.delete(listId);
    this.#onChange(listId, key);
  }

  count(listId: string): number {
    return this.#lists.get(listId)?.size ?? 0;
  }

  /** Sorted by key, and the metas by id, so that all nodes give the same list. */
  members(listId: string): Member<unknown>[] {
    const keys = [...(this.#lists.get(listId)?.keys() ?? [])].sort();
    return keys.map((key) => ({ key, metas: this.metas(listId, key) as [unknown] }));
  }

  metas(listId: string, key: string): unknown[] {
    const byId = this.#lists.get(listId)?.get(key);
    return byId ? [...byId.keys()].sort().map((id) => byId.get(id)) : [];
  }
}
