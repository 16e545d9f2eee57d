import type { Namespace, Socket } from 'socket.io';
import { BATCH_EVENT } from '../../../protocol/frames';
import { idleAfter, type Timer } from '../../../helpers/timers';
import { type Auth, removeIfUnused } from '../../socket-io/namespace';
import { type Built, recoversFromMemory, withholdMissedPackets } from '../../socket-io/recovery';
import { recoveryIdOf } from '../../socket-io/socket';

/** After these, Socket.IO stores no session. */
const FINAL_REASONS = new Set(['client namespace disconnect', 'server namespace disconnect']);

const MIN_REFRESH = 5000;

const nextTurn = (): Promise<void> => new Promise(setImmediate);

/** Connection state recovery in one namespace. */
export class Recovery {
  #namespace: Namespace;
  #duration: number;
  /** The socket that has each recovery id, from when it is built until it ends. */
  #holders = new Map<string, Socket>();
  /** The last request for each recovery id, until Socket.IO has its socket. */
  #building = new Map<string, Promise<void>>();
  #refresh: Timer;
  #keeping: Timer;

  /** @param duration Socket.IO's `maxDisconnectionDuration`. */
  constructor(namespace: Namespace, duration: number) {
    this.#namespace = namespace;
    this.#duration = duration;
  }

  /** Whether the namespace holds a session that a client may yet return to. */
  get holdsSessions(): boolean {
    return this.#keeping !== undefined;
  }

  /**
   * Builds a socket, from a stored session if the client names one. All sockets of one session have
   * the same id, so `takeFrom` first ends the one that has it now.
   */
  async build(
    { pid, offset }: Auth,
    create: () => Promise<Socket>,
    takeFrom: (holder: Socket) => void,
  ): Promise<Built> {
    if (typeof pid !== 'string' || typeof offset !== 'string') {
      return this.#hold({ socket: await create() });
    }
    const built = Promise.resolve(this.#building.get(pid)).then(async () => {
      const holder = this.#holders.get(pid);
      if (holder) takeFrom(holder);
      return this.#hold(await withholdMissedPackets(this.#namespace.adapter, offset, create));
    });
    const done = built.then(nextTurn, nextTurn).then(() => {
      if (this.#building.get(pid) === done) this.#building.delete(pid);
    });
    this.#building.set(pid, done);
    return built;
  }

  /** A client recovers from the last event that it got, so it is sent one that means nothing. */
  connected(socket: Socket): void {
    socket.emit(BATCH_EVENT, []);
    if (recoversFromMemory(this.#namespace.adapter)) this.#refreshLater();
  }

  /** The socket has disconnected for `reason` or, without one, will never connect. */
  release(socket: Socket, reason?: string): void {
    const pid = recoveryIdOf(socket)!;
    if (this.#holders.get(pid) !== socket) return;
    this.#holders.delete(pid);
    if (reason === undefined ? socket.recovered : !FINAL_REASONS.has(reason)) this.#keepNamespace();
  }

  #hold(built: Built): Built {
    const pid = recoveryIdOf(built.socket);
    if (pid !== undefined) this.#holders.set(pid, built.socket);
    return built;
  }

  /** The adapter forgets events after `duration`, and with them where a quiet client stood. */
  #refreshLater(): void {
    if (this.#refresh) return;
    this.#refresh = idleAfter(Math.max(this.#duration / 4, MIN_REFRESH), () => {
      this.#refresh = undefined;
      if (!this.#namespace.sockets.size) return;
      this.#namespace.emit(BATCH_EVENT, []);
      this.#refreshLater();
    });
  }

  #keepNamespace(): void {
    if (!recoversFromMemory(this.#namespace.adapter)) return;
    clearTimeout(this.#keeping);
    this.#keeping = idleAfter(this.#duration, () => {
      this.#keeping = undefined;
      removeIfUnused(this.#namespace);
    });
  }
}
