import { AsyncResource } from 'node:async_hooks';
import type { Cursor } from '../../../definition/shape';
import { isCursor } from '../../../protocol/frames';
import { attempt, isThenable } from '../../../helpers/thenable';
import type { Method } from '../../program/program';
import { whenDrained } from '../../writing';
import type { CallingSocket } from '../calling-socket';
import { applyInCall, type Running } from '../current-call';
import { emitResult } from '../emit-result';
import { isBackedUp } from '../limits';
import type { ItemSink } from '../reply';
import { CheckedSource, type Producer, producerOf, type Source } from './producer';
import { invalidCursorOf, unsendableValueOf } from './refusals';
import {
  isNextReplaced,
  type SharedItem,
  sharedItemOf,
  type SharedRead,
  sharesItems,
  type Step,
} from './shared-items';
import { pauseIfBusy } from './time-slice';

/** What a stream needs of its call. */
export interface StreamCall extends Running {
  readonly caller: CallingSocket;
  readonly event: string;
  /** The producer failed, or gave an item that cannot be sent. It leads to `stop`. */
  failStream(error: unknown): void;
}

/** Moves a producer's items to the client, no faster than the client takes them. */
export class Stream {
  #call: StreamCall;
  #method: Method | undefined;
  /** Absent where the items are only emitted. */
  #sink: ItemSink | undefined;
  #producer: Producer;
  #parse: ((item: unknown) => unknown) | undefined;
  #isShared: boolean;
  #maySendNow: boolean;
  /** A generator's `finally` runs in the async context of its call, whoever stops it. */
  #scope = new AsyncResource('socket.io-driver:stream');
  #isStopped = false;
  #closing: PromiseLike<unknown> | undefined;
  #stopReading: (() => void) | undefined;
  #resume: (() => void) | undefined;

  constructor(
    call: StreamCall,
    method: Method | undefined,
    sink: ItemSink | undefined,
    source: Source,
  ) {
    this.#call = call;
    this.#method = method;
    this.#sink = sink;
    // Parsing here lets `cursor` see the item as it was yielded, with what `output` strips.
    const isChecked = source instanceof CheckedSource;
    this.#producer = isChecked ? source.producer : producerOf(source);
    this.#parse = isChecked ? source.parse : undefined;
    this.#isShared = sharesItems(source);
    this.#maySendNow = this.#isShared && !isNextReplaced(source);
  }

  /** Resolves once the producer has really finished, for whatever reason. Never rejects. */
  async run(): Promise<void> {
    await new Promise<void>((resolve) => {
      this.#stopReading = resolve;
      this.#sendAll().then(resolve, (error) => resolve(this.#call.failStream(error)));
    });
    this.#isStopped = true;
    await this.#closing;
  }

  /** Nothing more is sent. A generator that is parked on an `await` finishes when that settles. */
  stop(): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    this.#closing = attempt(
      () => this.#scope.runInAsyncScope(() => this.#producer.close()),
      (error) => this.#call.failStream(error),
    );
    // A producer that has closed may never answer the read that is pending.
    void Promise.resolve(this.#closing).then(this.#stopReading);
    this.#wake();
  }

  async #sendAll(): Promise<void> {
    const [call, sink, producer] = [this.#call, this.#sink, this.#producer];
    const [method, isShared] = [this.#method, this.#isShared];
    sink?.open({ isResumable: !!method?.cursor, isLive: !!method?.isLive, isShared }, this.#wake);
    let step = await this.#offering(applyInCall(call, producer.next, producer, []));
    while (!step.done && !this.#isStopped) {
      const cursor = this.#cursorOf(step.value);
      const shared = isShared ? sharedItemOf(step, method) : undefined;
      let item = this.#parsed(step.value, shared);
      if (this.#parse && isThenable(item)) item = await item;
      // Checked last: many streams may have been given their items in one turn.
      while (!this.#isStopped && isBackedUp(call.caller)) {
        const stopWaiting = whenDrained(call.caller.socket.conn, this.#wake);
        await this.#sleep();
        stopWaiting();
      }
      if (this.#isStopped) return;
      this.#send(item, cursor, shared);

      const pause = pauseIfBusy();
      if (pause) await pause;
      while (!this.#isStopped && sink?.credit === 0) await this.#sleep();
      if (this.#isStopped) return;
      step = await this.#offering(producer.next());
    }
  }

  #offering(read: SharedRead): SharedRead {
    if (this.#maySendNow && read instanceof Promise) (read as SharedRead).sendNow = this.#sendNow;
    return read;
  }

  /** Declines what `#sendAll` would have to wait for: a schema, credit or a client that is backed up. */
  #sendNow = (step: Step): boolean => {
    const isReady = !this.#isStopped && !this.#parse && (this.#sink?.credit ?? 0) > 1;
    if (!isReady || !step.isLast || isBackedUp(this.#call.caller)) return false;
    const { value } = step;
    try {
      this.#send(value, this.#cursorOf(value), sharedItemOf({ value, step }, this.#method));
    } catch (error) {
      this.#call.failStream(error);
    }
    return true;
  };

  #parsed(item: unknown, shared: SharedItem | undefined): unknown {
    if (!this.#parse) return item;
    return shared ? (shared.parsed ??= { item: this.#parse(item) }).item : this.#parse(item);
  }

  #send(item: unknown, cursor: Cursor | undefined, shared: SharedItem | undefined): void {
    const method = this.#method;
    if (method?.emit) emitResult(this.#call.caller.socket, method.emit, item);
    try {
      this.#sink?.send(item, cursor, shared);
    } catch (error) {
      throw method?.isLive ? unsendableValueOf(method.name, error) : error;
    }
  }

  #cursorOf(item: unknown): Cursor | undefined {
    if (!this.#method?.cursor || !this.#sink) return undefined;
    const cursor = this.#method.cursor(item);
    if (isCursor(cursor)) return cursor;
    throw invalidCursorOf(this.#call.event);
  }

  #sleep(): Promise<void> {
    return new Promise((resolve) => (this.#resume = resolve));
  }

  #wake = (): void => this.#resume?.();
}
