import type { Socket } from 'socket.io-client';
import type { Unchecked } from '../definition/shape';
import type { Field, TraitsOf } from '../definition/traits';
import { ControllerError, type Failure } from '../protocol/errors';
import { attempt } from '../helpers/thenable';
import type { Client } from './client-types';
import { getOrMake } from '../helpers/collections';
import { idleAfter, type Timer } from '../helpers/timers';
import { onDispose, realClient, reportOf } from './attachment';
import { listen, type Report, type Stop } from './listening';
import { delayBeforeAskingAgain, isPassingLimit } from './passing-limits';
import { userOf } from './users';
import type { Wire } from './wire-types';

type MetaOf<Controller> = unknown extends Controller
  ? Unchecked
  : Field<TraitsOf<Controller>['methods'], '_presence'> extends () => { metas: (infer Meta)[] }[]
    ? Wire<Meta>
    : unknown;

/**
 * One item of the presence list of a controller.
 *
 * @example
 * const nameOf = ({ metas }: PresenceMember<typeof chat>) => metas[0].name;
 */
export interface PresenceMember<Controller = unknown> {
  key: string;
  /** One for each of the member's sockets, the oldest first. */
  metas: [MetaOf<Controller>, ...MetaOf<Controller>[]];
}

/** `null` stands for the whole namespace. */
type Room = string | null;

type Listener = (members: PresenceMember[]) => unknown;

interface Update {
  room: Room;
  members: PresenceMember[];
}

type Watches = WeakMap<Socket, Map<Room, Watch>>;

/**
 * The server knows one watcher for each socket, so all copies of the package share these: `add` and
 * `remove` are a contract between versions.
 */
function sharedWatches(): Watches {
  const key = Symbol.for('socket.io-driver/client/presence');
  return ((globalThis as Record<symbol, Watches | undefined>)[key] ??= new WeakMap());
}

/** One list on one socket. The server is asked once, however many listen. */
class Watch {
  #socket: Socket;
  #room: Room;
  #listeners = new Map<Listener, Report>();
  /** Absent until the first list has come. */
  #members: Map<string, PresenceMember> | undefined;
  /** The members in order, and whom they were sent to. */
  #latest: { list: PresenceMember[]; user: object } | undefined;
  #retryTimer: Timer;
  #stops: Stop[];

  constructor(socket: Socket, room: Room) {
    this.#socket = socket;
    this.#room = room;
    const on = (event: string, handle: (update: Update) => void): Stop =>
      listen(socket, event, (update?: Update) => update?.room === room && handle(update));
    this.#stops = [
      listen(socket, 'connect', () => this.#ask()),
      on('presence:joined', () => this.#ask()),
      on('presence:list', ({ members }) => this.#update(new Map(), members)),
      on('presence:diff', ({ members }) => this.#members && this.#update(this.#members, members)),
    ];
    this.#ask();
  }

  /** The watches of older copies lack it. */
  get list(): PresenceMember[] | undefined {
    return this.#latest?.user === userOf(this.#socket) ? this.#latest.list : undefined;
  }

  add(listener: Listener, report: Report): void {
    this.#listeners.set(listener, report);
    if (this.list) this.#tell([listener]);
  }

  remove(listener: Listener): void {
    if (!this.#listeners.delete(listener) || this.#listeners.size) return;
    sharedWatches().get(this.#socket)!.delete(this.#room);
    for (const stop of this.#stops) stop();
    clearTimeout(this.#retryTimer);
    // With an acknowledgement, a server that has no such method has nothing to report.
    if (this.#socket.connected) this.#socket.emit('presence:unwatch', this.#room, () => {});
  }

  #ask(earlierRefusals = 0): void {
    clearTimeout(this.#retryTimer);
    if (!this.#socket.connected) return;
    // Under the socket's `ackTimeout` or `retries`, an error comes first.
    this.#socket.emit('presence:watch', this.#room, (...args: ({ error?: Failure } | null)[]) => {
      const failure = args[args.length - 1]?.error;
      // A server that is shutting down says DISCONNECTED, and the next one is asked.
      if (!failure || failure.code === 'DISCONNECTED' || !this.#listeners.size) return;
      if (isPassingLimit(failure)) {
        const delay = delayBeforeAskingAgain(failure, earlierRefusals);
        clearTimeout(this.#retryTimer);
        this.#retryTimer = idleAfter(delay, () => this.#ask(earlierRefusals + 1));
        return;
      }
      // After a reconnect, the socket is out of its room until the application has it join again.
      const isRejoining = this.#members && this.#room !== null && failure.code === 'UNAUTHORIZED';
      if (this.#members?.size) this.#update(new Map(), []);
      if (isRejoining) return;
      const message = `watchPresence() was refused: ${failure.message}`;
      const error = new ControllerError(failure.code, message, failure.details);
      for (const report of new Set(this.#listeners.values())) report(error);
    });
  }

  #update(members: Map<string, PresenceMember>, changes: PresenceMember[]): void {
    for (const member of changes) {
      if (member.metas.length) members.set(member.key, member);
      else members.delete(member.key);
    }
    this.#members = members;
    const list = [...members.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
    this.#latest = { list, user: userOf(this.#socket) };
    this.#tell([...this.#listeners.keys()]);
  }

  #tell(listeners: Listener[]): void {
    const { list } = this.#latest!;
    for (const listener of listeners) {
      const report = this.#listeners.get(listener);
      if (report) attempt(() => listener([...list]), report);
    }
  }
}

/** The list, if something is watching it and it has come. */
export function currentMembers(socket: Socket, room?: string): PresenceMember[] | undefined {
  return sharedWatches()
    .get(socket)
    ?.get(room ?? null)?.list;
}

/** What using a variable too early throws, as `const` and once compiled to `var`. */
function mayBeTooEarly(error: unknown): boolean {
  return error instanceof ReferenceError || error instanceof TypeError;
}

/**
 * Calls `listener` with the presence list of the client's namespace, or of one of its rooms, and
 * again after each change and reconnect. Returns a function that stops it.
 *
 * @example
 * const stop = watchPresence(chat, (members) => render(members.map(({ key }) => key)));
 */
export function watchPresence<Controller>(
  client: Client<Controller>,
  listener: (members: PresenceMember<Controller>[]) => unknown,
  room?: string,
): () => void {
  const isRoom = room === undefined || typeof room === 'string';
  if (!client?.socket || typeof listener !== 'function' || !isRoom) {
    throw new TypeError(
      "watchPresence() takes a client, a listener and, optionally, a room's name",
    );
  }
  const source = realClient(client, 'watchPresence');
  const { socket } = source;
  const report = reportOf(source);
  let latest: PresenceMember[] | undefined;
  let hasReturned = false;

  // One function may be given twice, and each is stopped by itself.
  const own: Listener = (members) => {
    latest = members;
    return hasReturned ? listener(members) : tellAtOnce(members);
  };
  // A list that is known is given at once, when the caller has no `stop` yet. A listener that trips
  // over that gets the list again once it has.
  const tellAtOnce: Listener = (members) =>
    attempt(
      () => listener(members),
      (error) => {
        if (!mayBeTooEarly(error)) return report(error);
        const again = (): unknown => latest === members && attempt(() => listener(members), report);
        void Promise.resolve().then(again);
      },
    );
  const stop = (): void => {
    latest = undefined;
    stopWatchingClient?.();
    watch.remove(own);
  };

  // First, because the listener may be called at once, and may dispose of the client then.
  const stopWatchingClient = onDispose(source, stop);
  if (!stopWatchingClient) return () => {};
  const byRoom = getOrMake(sharedWatches(), socket, () => new Map<Room, Watch>());
  const watch = getOrMake(byRoom, room ?? null, () => new Watch(socket, room ?? null));
  watch.add(own, report);
  hasReturned = true;
  return stop;
}
