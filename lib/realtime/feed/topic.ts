import type { Cursor } from '../../index';
import { getOrMake } from '../../helpers/collections';
import type { Page } from './page';
import { Position, type Waiter } from './position';

// Subscribers take a page at different speeds. The last few are kept for those just behind.
const RECENT_PAGES = 32;
const RECENT_FOR = 2000;

type After = Cursor | undefined;

export interface TopicSettings<Item> {
  read(after: After): Promise<Page<Item> | undefined>;
  pollInterval: number;
  /** Has `wake` called until the result is. */
  listen(wake: () => void): () => void;
  /** Called when the last subscriber has left. */
  onEmpty(): void;
}

/** This node's subscribers of one feed, in one namespace and scope: those who can share reads. */
export class Topic<Item> {
  #settings: TopicSettings<Item>;
  #subscribers = 0;
  #positions = new Map<After, Position<Item>>();
  #pagesRead = 0;
  #recent = new Map<After, { page: Page<Item>; number: number }>();
  #forgetting: NodeJS.Timeout | undefined;
  #stopListening: () => void;

  constructor(settings: TopicSettings<Item>) {
    this.#settings = settings;
    this.#stopListening = settings.listen(() => this.#positions.forEach((it) => it.wake()));
  }

  /** Yields every item after the cursor, for ever or until `signal` aborts. Start it at once. */
  async *subscribe(after: After, signal: AbortSignal): AsyncGenerator<Item, void, undefined> {
    // What was read before it came may have been changed or deleted since.
    const readBefore = this.#pagesRead;
    let stopWaiting: (() => void) | undefined;
    const onAbort = (): void => stopWaiting?.();
    const wait = (waiter: Waiter<Item>): void => {
      const position = this.#positionAt(after);
      stopWaiting = () => position.remove(waiter);
      position.add(waiter);
    };
    signal.addEventListener('abort', onAbort);
    this.#subscribers++;
    try {
      while (!signal.aborted) {
        const recent = this.#recent.get(after);
        const page =
          recent && recent.number > readBefore
            ? recent.page
            : await new Promise<Page<Item> | undefined>((resolve, reject) =>
                wait({ resolve, reject }),
              );
        if (!page) return;
        for (const item of page.items) yield item;
        after = page.end;
      }
    } finally {
      signal.removeEventListener('abort', onAbort);
      if (!--this.#subscribers) this.#close();
    }
  }

  #positionAt(after: After): Position<Item> {
    const { read, pollInterval } = this.#settings;
    const onEnd = (page?: Page<Item>): void => {
      this.#positions.delete(after);
      if (page && this.#subscribers > 1) this.#remember(after, page);
    };
    const create = (): Position<Item> =>
      new Position({ read: () => read(after), pollInterval, onEnd });
    return getOrMake(this.#positions, after, create);
  }

  #remember(after: After, page: Page<Item>): void {
    const recent = this.#recent;
    recent.delete(after);
    recent.set(after, { page, number: ++this.#pagesRead });
    if (recent.size > RECENT_PAGES) recent.delete(recent.keys().next().value);
    this.#forgetting ??= setTimeout(() => recent.clear(), RECENT_FOR).unref();
    this.#forgetting.refresh();
  }

  #close(): void {
    clearTimeout(this.#forgetting);
    this.#stopListening();
    this.#settings.onEmpty();
  }
}
