import type { Cursor } from '../../index';
import { type Moment, now, Reader } from '../subscriptions/reader';
import {
  failRead,
  type Member,
  type Seat,
  type Step,
  type Subscriber,
  type Topic,
  whenTaken,
} from '../subscriptions/topic';
import type { Page } from './page';

// Subscribers take a page at different speeds. The last few are kept for those just behind.
const RECENT_PAGES = 32;
const RECENT_FOR = 2000;

/** `wake` waits for this many pages. A subscriber that needs more is a slow one. */
const AWAITED_PAGES = 8;

type After = Cursor | undefined;

export interface FeedSettings<Item> {
  read(after: After): Promise<Page<Item> | undefined>;
  pollInterval: number;
  close(): void;
}

/** How far a subscriber has come. It keeps this when it moves to another scope. */
export interface Progress {
  after: After;
}

interface FeedSeat<Item> extends Member {
  progress: Progress;
  /** What was read before it came may have been changed or deleted since. */
  joinedAt: Moment;
  /** It takes the items of a page from `index` on, or else waits at a position. */
  page: Page<Item> | undefined;
  index: number;
  position: Position<Item> | undefined;
}

/** The subscribers that wait for what comes after one cursor. It reads until there is some. */
interface Position<Item> {
  after: After;
  seats: Set<FeedSeat<Item>>;
  reader: Reader<Page<Item> | undefined>;
}

/** Those of a feed's subscribers that are at the same cursor share a read. */
export class FeedTopic<Item> implements Topic {
  #settings: FeedSettings<Item>;
  #subscribers = 0;
  #positions = new Map<After, Position<Item>>();
  #recent = new Map<After, { page: Page<Item>; readAt: Moment }>();
  #forgetting: NodeJS.Timeout | undefined;
  #longestPage = 0;
  #taken = 0;

  constructor(settings: FeedSettings<Item>) {
    this.#settings = settings;
  }

  join(subscriber: Subscriber, progress: Progress): Seat<Item> {
    const seat = {
      subscriber,
      progress,
      joinedAt: now(),
      index: 0,
      page: undefined,
      position: undefined,
    };
    this.#subscribers++;
    return { take: () => this.#take(seat), leave: () => this.#leave(seat) };
  }

  async wake(moment: Moment): Promise<void> {
    const readers = (): Position<Item>['reader'][] =>
      [...this.#positions.values()].map((it) => it.reader);
    for (let pages = 0; pages < AWAITED_PAGES; pages++) {
      await Promise.all(readers().map((reader) => reader.readAfter(moment)));
      await whenTaken(this.#longestPage, () => this.#taken);
      if (readers().every((reader) => reader.hasReadAfter(moment))) return;
    }
  }

  #take(seat: FeedSeat<Item>): Step<Item> | undefined {
    if (!seat.page && !seat.position) this.#findPage(seat);
    const { page } = seat;
    if (!page) return undefined;
    const step = page.steps[seat.index]!;
    seat.progress.after = page.cursors[seat.index];
    seat.index++;
    if (step.isLast) seat.page = undefined;
    step.isShared ||= this.#subscribers > 1;
    this.#taken++;
    return step;
  }

  #findPage(seat: FeedSeat<Item>): void {
    const { after } = seat.progress;
    const recent = this.#recent.get(after);
    seat.index = 0;
    if (recent && recent.readAt > seat.joinedAt) return void (seat.page = recent.page);
    const position = this.#positions.get(after) ?? this.#openPosition(after);
    seat.position = position;
    if (position.seats.add(seat).size === 1) void position.reader.readAfter(now());
  }

  #openPosition(after: After): Position<Item> {
    const { read, pollInterval } = this.#settings;
    const seats = new Set<FeedSeat<Item>>();
    const reader = new Reader({
      label: 'feed(): read()',
      pollInterval,
      read: () => read(after),
      receive: (page) => page && this.#handOut(position, page),
      fail: (error, beganAt) => this.#fail(position, error, beganAt),
    });
    const position: Position<Item> = { after, seats, reader };
    this.#positions.set(after, position);
    return position;
  }

  #handOut(position: Position<Item>, page: Page<Item>): void {
    this.#closePosition(position);
    this.#longestPage = Math.max(this.#longestPage, page.steps.length);
    if (this.#subscribers > 1) this.#remember(position.after, page);
    for (const seat of position.seats) {
      seat.page = page;
      seat.position = undefined;
      seat.subscriber.notify();
    }
  }

  #fail({ seats, reader }: Position<Item>, error: unknown, beganAt: Moment): void {
    // One that came later gets a read of its own.
    if ([...seats].some(({ joinedAt }) => joinedAt > beganAt)) void reader.readAfter(now());
    failRead(error, beganAt, seats);
  }

  #remember(after: After, page: Page<Item>): void {
    const recent = this.#recent;
    recent.delete(after);
    recent.set(after, { page, readAt: now() });
    if (recent.size > RECENT_PAGES) recent.delete(recent.keys().next().value);
    this.#forgetting ??= setTimeout(() => recent.clear(), RECENT_FOR).unref();
    this.#forgetting.refresh();
  }

  #leave(seat: FeedSeat<Item>): Promise<void> | undefined {
    if (!--this.#subscribers) {
      clearTimeout(this.#forgetting);
      this.#settings.close();
    }
    const { position } = seat;
    if (!position?.seats.delete(seat) || position.seats.size) return undefined;
    this.#closePosition(position);
    return position.reader.reading;
  }

  #closePosition({ after, reader }: Position<Item>): void {
    reader.stop();
    this.#positions.delete(after);
  }
}
