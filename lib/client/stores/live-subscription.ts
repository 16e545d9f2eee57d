import type { Socket } from 'socket.io-client';
import { idleAfter, type Timer } from '../../helpers/timers';
import { applyChange, type LiveItem, reconcile } from '../../protocol/changes';
import { ControllerError } from '../../protocol/errors';
import { type ItemsFrame, MAX_WINDOW } from '../../protocol/frames';
import { ClientGroup } from '../client-group';
import { listen, type Report, type Stop } from '../listening';
import { delayBeforeAskingAgain, isPassingLimit, limitOf } from '../passing-limits';
import { call } from '../requests/call';
import { type CallSettings, type Consumer, type Owner, Request } from '../requests/request';

/** A value of the server's, with the property that identifies the items of its arrays. */
export interface Received {
  value: unknown;
  key: string;
}

/**
 * Keeps a copy of one live value of the server, across connections. It takes each item as its frame
 * arrives: an iterator's reader would get it after the answer of the call that caused it.
 */
export class LiveSubscription implements Consumer {
  received: Received | undefined;
  /** Whether the server keeps `received` up to date. */
  isCurrent = false;
  /** Set when it has ended for good. */
  failure: ControllerError | undefined;
  /** Counts the connections that have ended. */
  disconnections = 0;
  /** Counts the requests. Each is answered by a read that begins after it. */
  lastAsked = 0;
  /** The latest request that `received` answers. */
  lastAnswered = 0;
  readonly report: Report;
  #socket: Socket;
  #name: string;
  #args: unknown[];
  #changed: () => void;
  /** It is a client of its own, since it outlives the one whose store began it. */
  #owner: Owner;
  #settings: CallSettings;
  #group: ClientGroup;
  /** Absent while it waits for a connection, or for its turn to ask again. */
  #request: Request | undefined;
  /** Why there is no request. */
  #interruption: ControllerError | undefined;
  /** The count of the request that opened the stream. */
  #openedBy = 0;
  #isOpen = false;
  #creditUsed = 0;
  #refusalsInARow = 0;
  #retryTimer: Timer;
  #stops: Stop[];

  constructor(socket: Socket, name: string, args: unknown[], changed: () => void) {
    this.#socket = socket;
    this.#name = name;
    this.#args = args;
    this.#changed = changed;
    this.#owner = { onError: undefined, watchers: new Set([changed]) };
    this.#settings = { owner: this.#owner, timeout: Infinity, batch: true };
    this.#group = ClientGroup.join(socket, this.#owner);
    this.report = this.#group.report;
    this.#stops = [
      listen(socket, 'connect', () => this.#request || this.ask()),
      listen(socket, 'disconnect', () => {
        this.disconnections++;
        this.isCurrent = false;
        changed();
      }),
    ];
  }

  /** Why no value is coming. After an end of the connection, `socket.connect()` still leads on. */
  get error(): ControllerError | undefined {
    const { current, refusal } = this.#group.status;
    return this.failure ?? refusal ?? (current === 'closed' ? this.#interruption : undefined);
  }

  /** Asks for the whole value and its changes, in place of any earlier request. */
  ask(): void {
    if (this.#owner.disposal) return;
    const { requests } = this.#group;
    const earlier = this.#request;
    clearTimeout(this.#retryTimer);
    this.#request = this.#interruption = undefined;
    if (earlier) requests.cancel(earlier);
    this.#request = new Request({ i: 0, e: this.#name, w: MAX_WINDOW }, this.#settings, this);
    // Or under `throttle`, a node may answer with its last value, which can be older than ours.
    if (this.received || this.lastAsked) this.#request.frame.k = null;
    this.#countOpening();
    requests.start(this.#request, this.#args);
  }

  /** Has the server read again. An ordinary call does: what it finds is sent ahead of its answer. */
  refresh(): void {
    const asked = ++this.lastAsked;
    call(this.#group.requests, this.#settings, this.#name, this.#args).then(
      () => {
        this.lastAnswered = Math.max(this.lastAnswered, asked);
        this.#changed();
      },
      () => {
        if (asked !== this.lastAsked || !this.#request || !this.#socket.connected) return;
        this.ask();
        this.#changed();
      },
    );
  }

  stop(): void {
    if (this.#owner.disposal) return;
    this.#owner.disposal = new ControllerError('DISCONNECTED', 'The subscription has ended');
    this.#request = undefined;
    this.isCurrent = false;
    clearTimeout(this.#retryTimer);
    for (const stop of this.#stops) stop();
    this.#group.leave(this.#owner);
  }

  reopen(): void {
    this.#request!.frame.k = null;
    this.#countOpening();
  }

  receive(frame: ItemsFrame): void {
    const [id, items] = [this.#request!.frame.i, frame.s];
    if (!this.#isOpen && !('l' in frame)) return this.resolve();
    this.#isOpen = true;
    for (const item of items) this.#take(item as LiveItem);
    // Not at the opening, which comes before a refusal by `read`.
    if (this.isCurrent) this.#refusalsInARow = 0;
    this.#creditUsed += items.length;
    if (this.#creditUsed * 2 > MAX_WINDOW) {
      this.#group.requests.send({ n: id, w: this.#creditUsed });
      this.#creditUsed = 0;
    }
    this.#changed();
  }

  resolve(): void {
    const what = this.#isOpen ? 'has ended' : 'is no live value, or the server is too old';
    this.#end(new ControllerError('INVALID_INPUT', `"${this.#name}" ${what}`));
  }

  reject(reason: unknown): void {
    // Without a request, this one has cancelled it.
    if (!this.#request) return;
    const error = reason as ControllerError;
    // The server takes the request for a stream's, and its advice would mislead.
    if (error.message.startsWith(`"${this.#name}" is not a stream`)) return this.resolve();
    const { connected } = this.#socket;
    const isTransient =
      isPassingLimit(error) ||
      // A server that is shutting down says this.
      error.code === 'DISCONNECTED' ||
      (error.code === 'UNAUTHORIZED' && !connected) ||
      // The request that this one replaces may still count.
      (limitOf(error) === 'streams' && this.lastAnswered > 0);
    if (!isTransient) return this.#end(error);
    this.#request = undefined;
    this.#interruption = error;
    this.isCurrent = false;
    if (connected) {
      const delay = delayBeforeAskingAgain(error, this.#refusalsInARow++);
      this.#retryTimer = idleAfter(delay, () => this.#socket.connected && this.ask());
    }
    this.#changed();
  }

  #countOpening(): void {
    this.#openedBy = ++this.lastAsked;
    this.isCurrent = this.#isOpen = false;
    this.#creditUsed = 0;
  }

  #take(item: LiveItem): void {
    if ('key' in item) {
      const { key, value } = item;
      this.received = { key, value: reconcile(this.received?.value, value, key) };
      this.lastAnswered = Math.max(this.lastAnswered, this.#openedBy);
    } else if ('change' in item) {
      const { key, value } = this.received!;
      this.received = { key, value: applyChange(value, item.change) };
    }
    this.isCurrent = this.lastAnswered >= this.#openedBy && !('stale' in item && item.stale);
  }

  #end(failure: ControllerError): void {
    this.failure = failure;
    this.stop();
    this.#changed();
  }
}
