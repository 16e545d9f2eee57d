import { AsyncResource } from 'node:async_hooks';
import type { Socket } from 'socket.io';
import { ControllerError } from '../../index';
import { isRecord } from '../../helpers/records';
import { idleAfter, type Timer } from '../../helpers/timers';
import { contain } from './dismiss';

/** Something that must stay true of a socket: `verify` accepts it, or `allow` does. */
export interface Condition {
  name: string;
  /** Asks the application, and resolves with what acts on its verdict. Rejects if there is none. */
  ask(): Promise<() => void>;
  report(error: unknown): void;
}

interface Check {
  number: number;
  /** The condition whose verdict it awaits. */
  asking: Condition | undefined;
  hasFailed: boolean;
  hasAnyVerdict: boolean;
}

export const DEFAULT_INTERVAL = 60_000;

/** After this, a check hangs and the next may start: soon enough for a `recheck`, which waits 5 s. */
const PATIENCE = 3000;

const FIRST_RETRY = 1000;

/** The rest of the interval is left for the check itself. */
const PERIOD_SHARE = 0.9;

/** As in a guard, a `ControllerError` says no, unless it says "not now". */
export function isRefusal(error: unknown): boolean {
  if (!(error instanceof ControllerError)) return false;
  return !isRecord(error.details) || typeof error.details.retryAfter !== 'number';
}

function ignore(): void {}

/**
 * The checks of one socket. A check asks about each condition, and then runs the scopes. Checks take
 * turns, and at most one waits. One that hangs loses its turn, but its verdict still counts unless a
 * later check has brought one.
 */
export class Checks {
  /** Runs `scope` for the socket's open subscriptions. Never rejects. */
  runScopes: ((isExcused?: (error: unknown) => boolean) => Promise<void>) | undefined;
  #socket: Socket;
  /** Each with the number of the check whose verdict is in force. */
  #conditions = new Map<Condition, number>();
  /** The async context of the last guard that added a condition. */
  #context: AsyncResource | undefined;
  #interval: number | undefined;
  #started = 0;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #waiting: Promise<void> | undefined;
  #failuresInARow = 0;
  #periodTimer: Timer;
  #retryTimer: Timer;
  /** Present from a failure until the next verdict. */
  #giveUpTimer: Timer;
  #isStopped = false;

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  /** The check that has yet to start, if there is one. */
  get waiting(): Promise<void> | undefined {
    return this.#waiting;
  }

  get isFailing(): boolean {
    return this.#failuresInARow > 0;
  }

  add(condition: Condition): void {
    this.#conditions.set(condition, this.#started);
    this.#context = new AsyncResource('socket.io-driver:checks');
  }

  /** A condition may ask an `AsyncLocalStorage` for the user, and must not get the caller of `recheck`. */
  inGuardContext<T>(work: () => T): T {
    return this.#context ? this.#context.runInAsyncScope(work) : work();
  }

  /** The first comes at a random time, so sockets that connected together are checked apart. */
  repeatWithin(interval: number): void {
    if (this.#isStopped || interval >= (this.#interval ?? Infinity)) return;
    this.#interval = interval;
    const period = Math.floor(interval * PERIOD_SHARE);
    const repeat = (): void => {
      this.#periodTimer = idleAfter(period, repeat);
      void this.request();
    };
    clearTimeout(this.#periodTimer);
    this.#periodTimer = idleAfter(Math.ceil(Math.random() * period), repeat);
  }

  /** Resolves when a check that begins after this call has ended, failed or hung. */
  request(): Promise<void> {
    return (this.#waiting ??= this.inTurn(() => {
      this.#waiting = undefined;
      return this.#isStopped ? Promise.resolve() : this.inGuardContext(() => this.#start());
    }));
  }

  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#lastTurn.then(work);
    this.#lastTurn = result.then(ignore, ignore);
    return result;
  }

  stop(): void {
    this.#isStopped = true;
    [this.#periodTimer, this.#retryTimer, this.#giveUpTimer].forEach(clearTimeout);
  }

  #start(): Promise<void> {
    clearTimeout(this.#retryTimer);
    const check: Check = {
      number: ++this.#started,
      asking: undefined,
      hasFailed: false,
      hasAnyVerdict: false,
    };
    const patience = Math.min(PATIENCE, this.#interval ?? Infinity);
    const conditions = [...this.#conditions.keys()];
    return new Promise((passTurn) => {
      const timer = idleAfter(patience, () => {
        const { asking } = check;
        if (asking) {
          const error = new Error(`${asking.name}() did not settle in ${patience} ms`);
          this.#fail(check, asking, error, true);
          void this.#run({ ...check }, conditions.slice(conditions.indexOf(asking) + 1), false);
        }
        passTurn();
      });
      void this.#run(check, conditions, true).then(() => {
        clearTimeout(timer);
        passTurn();
      });
    });
  }

  /** A condition that fails or hangs does not spare the later ones: they may use another database. */
  async #run(check: Check, conditions: Condition[], hasAllVerdicts: boolean): Promise<void> {
    for (const condition of conditions) {
      if (this.#isStopped) return;
      try {
        check.asking = condition;
        const act = await condition.ask();
        if (this.#isStopped || this.#conditions.get(condition)! > check.number) return;
        this.#conditions.set(condition, check.number);
        check.hasAnyVerdict = true;
        act();
      } catch (error) {
        hasAllVerdicts = false;
        this.#fail(check, condition, error);
      }
    }
    if (this.#isStopped) return;
    check.asking = undefined;
    if (!hasAllVerdicts) {
      // A scope may fail of the same outage, which must not end its subscription. The retry runs it again.
      if (check.hasAnyVerdict) await this.runScopes?.((error) => !isRefusal(error));
      return;
    }
    clearTimeout(this.#giveUpTimer);
    this.#giveUpTimer = undefined;
    // A later check may be for a `recheck`, which this one's verdicts are too old to answer.
    if (check.number === this.#started) {
      clearTimeout(this.#retryTimer);
      this.#failuresInARow = 0;
    }
    await this.runScopes?.();
  }

  #fail(check: Check, condition: Condition, error: unknown, isHanging = false): void {
    if (this.#isStopped) return;
    condition.report(error);
    if (check.hasFailed || check.number < this.#started) return;
    check.hasFailed = true;
    const interval = this.#interval ?? DEFAULT_INTERVAL;
    const backoff = Math.min(FIRST_RETRY * 2 ** this.#failuresInARow++, interval / 8);
    // Its query may only be waiting in a pool, which quick retries would keep full for good.
    const delay = isHanging ? interval / 2 : backoff;
    this.#retryTimer = idleAfter(Math.ceil(delay * (1 - Math.random() / 2)), () => this.request());
    // After `socket.disconnect()` a client stays away. After this it returns, and the guards decide.
    this.#giveUpTimer ??= idleAfter(interval, () =>
      contain(this.#socket, 'disconnect', () => this.#socket.conn.close(true)),
    );
  }
}
