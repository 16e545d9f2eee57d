import { getOrMake, removeFrom } from '../collections';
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

function listIdsOf(entry: Entry | undefined): string[] {
  return entry ? [null, ...entry.rooms].map((room) => listIdOf(entry.namespace, room)) : [];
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
    const { key, meta } = (after ?? before)!;
    const left = new Set(listIdsOf(before));
    const hasSameMeta = JSON.stringify(before?.meta) === JSON.stringify(after?.meta);
    for (const listId of listIdsOf(after)) {
      if (left.delete(listId) && hasSameMeta) continue;
      const list = getOrMake(this.#lists, listId, () => new Map());
      getOrMake(list, key, () => new Map()).set(id, meta);
      this.#onChange(listId, key);
    }
    for (const listId of left) {
      const list = this.#lists.get(listId)!;
      removeFrom(list, key, id);
      if (!list.size) this.#lists.delete(listId);
      this.#onChange(listId, key);
    }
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
