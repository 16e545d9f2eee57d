import { setImmediate } from 'node:timers/promises';
import type { Namespace } from 'socket.io';
import {
  type AnyFunction,
  controllerAt,
  ControllerError,
  type ControllerSocket,
  reportError,
} from '../../index';
import { getOrMake } from '../../helpers/collections';
import { wakeUpsOf } from '../wake';
import { type Moment, now } from './reader';
import type { Scope } from './scope';

/** An item of a topic. The driver encodes one that `isShared` once, for all who take it. */
export interface Step<Item> {
  value: Item;
  isShared: boolean;
  /** Whether the next item takes another read. */
  isLast: boolean;
}

export interface Subscriber {
  readonly socket: ControllerSocket;
  /** The name that the client called. */
  readonly event: string;
  /** Whether it stays while reads fail. */
  readonly retries: boolean;
  /** There may be a step for it. */
  notify(): void;
  /** Ends it, and so takes it out of its topic. */
  fail(error: unknown): void;
}

/** One subscriber's place in a topic. */
export interface Seat<Item> {
  /** Its next item, if there is one yet. If not, the subscriber is notified later. */
  take(): Step<Item> | undefined;
  /**
   * If it leaves a read to nobody, resolves when that has finished. Its stream counts until then, or a
   * client that opens and cancels in a loop could start reads without bound.
   */
  leave(): Promise<void> | undefined;
}

/** This node's subscribers of one method, namespace and scope: those who can share reads. */
export interface Topic {
  /** Resolves when the subscribers that keep up have been sent what a read after `moment` found. */
  wake(moment: Moment): Promise<void>;
}

/** The topics of one feed or live value. Each hears its wake-ups for as long as it is open. */
export class Topics<T extends Topic> {
  #open = new WeakMap<Namespace, { shared: unknown; topics: Map<string, T> }>();

  constructor(
    private readonly handler: AnyFunction,
    private readonly create: (first: Subscriber, scope: unknown, close: () => void) => T,
  ) {}

  /** @param shared The `shared` that the topic reads, if it reads one. */
  of(subscriber: Subscriber, scope: Scope, shared?: unknown): T {
    const { event } = subscriber;
    const { nsp } = subscriber.socket;
    const open = this.#openFor(nsp, shared);
    const key = JSON.stringify(event) + scope.key;
    return getOrMake(open, key, () => {
      // The client may have called another method, which reached this one through `this.methods`.
      const own = controllerAt(nsp.server, nsp.name)?.namesOf(this.handler) ?? [];
      const wake = (): Promise<void> => topic.wake(now());
      const stops = [...new Set([event, ...own])].map((name) =>
        wakeUpsOf(nsp.server).listen(nsp, name, wake, scope.detail),
      );
      const close = (): void => {
        open.delete(key);
        for (const stop of stops) stop();
      };
      const topic = this.create(subscriber, scope.value, close);
      return topic;
    });
  }

  /** A reload makes `shared` anew. A topic that is still reading the old one must get no new subscriber. */
  #openFor(nsp: Namespace, shared: unknown): Map<string, T> {
    let open = this.#open.get(nsp);
    if (!open || open.shared !== shared)
      this.#open.set(nsp, (open = { shared, topics: new Map() }));
    return open.topics;
  }
}

/** A subscriber, as its topic keeps it. */
export interface Member {
  subscriber: Subscriber;
  joinedAt: Moment;
}

/**
 * Ends the subscribers that a failed read ends. For those that stay, `onError` is told once. One that
 * came after the read began is spared: its own read may find what this one missed.
 */
export function failRead(error: unknown, beganAt: Moment, members: Iterable<Member>): void {
  let staying: Subscriber | undefined;
  for (const { subscriber, joinedAt } of [...members]) {
    if (joinedAt > beganAt) continue;
    if (subscriber.retries && !(error instanceof ControllerError)) staying = subscriber;
    else subscriber.fail(error);
  }
  if (staying) reportError(staying.socket, error, staying.event);
}

/**
 * Resolves when the streams have stopped taking steps, which `taken` counts. In each turn of the event
 * loop, a stream takes at least one of its `steps`, unless its client is slow.
 */
export async function whenTaken(steps: number, taken: () => number): Promise<void> {
  // Streams that have paused for this turn may go on later in it than this does.
  await setImmediate();
  for (let turn = 0, before = -1; turn < steps && before !== taken(); turn++) {
    before = taken();
    await setImmediate();
  }
}
