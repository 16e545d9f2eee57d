import { AsyncResource } from 'node:async_hooks';
import type { LiveItem } from '../../protocol/changes';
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
import { stepOf, type Version } from './version';

/** After a restart, subscribers come by the thousand. Those of this many milliseconds share a read. */
const JOIN_WINDOW = 10;

/** A read is for all subscribers, so it must not run as one of them, or in a writer's transaction. */
const nobody = new AsyncResource('socket.io-driver:live');
// It holds nothing open, and a test runner that looks for open handles should not list it.
nobody.emitDestroy();

export interface LiveSettings {
  read(): Promise<Version>;
  pollInterval: number;
  throttle: number;
  close(): void;
}

/** What a subscriber has been sent. Nothing queues for it: one that is slow skips to the latest. */
interface Sent extends Member {
  /** Its first value is from a read that began later, so a client that reconnects never steps back. */
  joinedAt: Moment;
  version: Version | undefined;
  isStale: boolean;
}

/** One scope of a live value: its latest version, and the subscribers that follow it. */
export class LiveTopic implements Topic {
  #close: () => void;
  #reader: Reader<Version>;
  #subscribers = new Set<Sent>();
  #latest: Version | undefined;
  /** When the last read that succeeded began. */
  #readAt: Moment = 0;
  #isStale = false;
  #joining: NodeJS.Timeout | undefined;
  #lastJoin: Moment = 0;
  #taken = 0;

  constructor({ read, pollInterval, throttle, close }: LiveSettings) {
    this.#close = close;
    this.#reader = new Reader({
      label: 'live(): read()',
      pollInterval,
      throttle,
      read: () => nobody.runInAsyncScope(read),
      receive: (version, beganAt) => this.#receive(version, beganAt),
      fail: (error, beganAt) => this.#fail(error, beganAt),
    });
  }

  /** @param isNew Whether it has never had a value, and so cannot step back. */
  join(subscriber: Subscriber, isNew: boolean): Seat<LiveItem> {
    // Rather than wait out `throttle`, it takes a value against which no wake-up has come.
    const isCurrent = isNew && !this.#isStale && this.#reader.isResting;
    const joinedAt = isCurrent ? 0 : now();
    const sent: Sent = { subscriber, joinedAt, version: undefined, isStale: false };
    this.#subscribers.add(sent);
    if (!isCurrent) this.#readFor(joinedAt);
    return { take: () => this.#take(sent), leave: () => this.#leave(sent) };
  }

  async wake(moment: Moment): Promise<void> {
    await this.#reader.readAfter(moment);
    await whenTaken(1, () => this.#taken);
  }

  #readFor(joinedAt: Moment): void {
    if (!this.#latest) return void this.#reader.readAfter(joinedAt);
    this.#lastJoin = joinedAt;
    this.#joining ??= setTimeout(() => {
      this.#joining = undefined;
      void this.#reader.readAfter(this.#lastJoin);
    }, JOIN_WINDOW);
  }

  #take(sent: Sent): Step<LiveItem> | undefined {
    const step = this.#newValueFor(sent);
    if (step) {
      step.isShared ||= this.#subscribers.size > 1;
      sent.isStale = false;
      this.#taken++;
      return step;
    }
    if (sent.isStale === this.#isStale || (sent.isStale && !sent.version)) return undefined;
    sent.isStale = this.#isStale;
    return stepOf({ stale: this.#isStale });
  }

  #newValueFor(sent: Sent): Step<LiveItem> | null {
    const [latest, earlier] = [this.#latest, sent.version];
    if (!latest || latest === earlier || this.#readAt < sent.joinedAt) return null;
    sent.version = latest;
    return earlier ? latest.stepFrom(earlier) : latest.whole;
  }

  #receive(version: Version, beganAt: Moment): void {
    if (!this.#latest || version.stepFrom(this.#latest)) this.#latest = version;
    this.#readAt = beganAt;
    this.#isStale = false;
    this.#afterRead();
  }

  #fail(error: unknown, beganAt: Moment): void {
    this.#isStale = true;
    failRead(error, beganAt, this.#subscribers);
    this.#afterRead();
  }

  #afterRead(): void {
    for (const { subscriber } of this.#subscribers) subscriber.notify();
    // Last, since a subscriber that cannot be sent its item leaves at once.
    if (!this.#subscribers.size) this.#end();
  }

  #leave(sent: Sent): Promise<void> | undefined {
    this.#subscribers.delete(sent);
    if (this.#subscribers.size) return undefined;
    // It stays open while it reads, so that the next subscriber's read cannot overlap this one.
    const { reading } = this.#reader;
    if (!reading) this.#end();
    return reading;
  }

  #end(): void {
    clearTimeout(this.#joining);
    this.#reader.stop();
    this.#close();
  }
}
