import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Trial } from '../trial';
import { until } from '../until';
import { agentFor } from '../user';
import { Chatter } from './chatter';
import { checkLiveValues } from './live-values';
import { messagesAfter } from './messages';

/** Clients of the chat, on both transports, that keep posting until they are told to finish. */
export class Chat {
  readonly chatters: Chatter[];
  #trial: Trial;
  #isRunning = true;
  #loops: Promise<void>[];
  #answered: number[] = [];
  #totals = { answered: 0, DISCONNECTED: 0, refused: 0 } as Record<string, number>;
  /** Answered, although the connection that they left on had ended. */
  #repeats = 0;

  /** Each of `urls` gets two clients. */
  constructor(trial: Trial, urls: string[]) {
    this.#trial = trial;
    this.chatters = [...urls, ...urls].map((url, index) => {
      const transports = [index < urls.length ? 'websocket' : 'polling'];
      return trial.own(
        new Chatter(trial.ledger, url, `user ${index}`, { transports, agent: agentFor(index) }),
      );
    });
    this.#loops = this.chatters.map(async (chatter) => {
      for (let turn = 0; this.#isRunning; turn++) {
        await Promise.all([this.post(chatter, (turn % 3) * 50), sleep(50)]);
      }
    });
    trial.own(this);
  }

  async post(chatter: Chatter, delay = 0): Promise<string> {
    const connection = chatter.socket.connected ? chatter.connections : Infinity;
    const { n, outcome } = await chatter.post(delay);
    this.#totals[outcome] = (this.#totals[outcome] ?? 0) + 1;
    if (outcome !== 'answered') return outcome;
    this.#answered.push(n);
    if (chatter.connections > connection) this.#repeats++;
    return outcome;
  }

  /** A member who never reconnects, and is in the lists until its connection ends. */
  async addGuest(url: string): Promise<Chatter> {
    const options = { transports: ['websocket'], reconnection: false };
    const guest = this.#trial.own(new Chatter(this.#trial.ledger, url, 'guest', options));
    await this.listsAre('with the guest', ['guest']);
    return guest;
  }

  /** Waits until every client's list has each client once, the `others`, and nobody else. */
  async listsAre(when: string, others: string[] = []): Promise<void> {
    const names = [...this.chatters.map(({ name }) => name), ...others].sort();
    await until(`every presence list is right ${when}`, () =>
      this.chatters.every(({ present }) => isDeepStrictEqual(present.toSorted(), names)),
    );
  }

  /** Stops posting, and holds what each client has got against the database. */
  async finish(): Promise<void> {
    const trial = this.#trial;
    this.stop();
    await Promise.all(this.#loops);
    const last = await Promise.all(this.chatters.map((chatter) => this.post(chatter)));
    trial.require(
      last.every((it) => it === 'answered'),
      'retried calls are answered afterwards',
    );
    await this.listsAre('at the end');

    const posted = messagesAfter(trial.database, 0, trial.ledger.calls).map(({ n }) => n);
    await until('every feed catches up', () =>
      this.chatters.every(({ read, feedFailure }) => feedFailure || read.length >= posted.length),
    );
    const stored = new Set(posted);
    trial.require(stored.size === posted.length, 'no message is stored twice');
    trial.require(
      this.#answered.every((n) => stored.has(n)),
      'each answered post is stored',
    );
    for (const { name, read, feedFailure } of this.chatters) {
      trial.require(!feedFailure, `no feed fails (${name}: ${feedFailure?.message})`);
      trial.require(isDeepStrictEqual(read, posted), `${name} gets each message once, in order`);
    }
    await checkLiveValues(trial, this.chatters);
    trial.require(this.#repeats, 'some calls are answered after a reconnect');
    Object.assign(trial.counts, {
      'retried calls answered': this.#totals.answered,
      'of them after a reconnect': this.#repeats,
      'retried calls unknown': this.#totals.DISCONNECTED,
      'retried calls refused': this.#totals.refused,
      'messages in each feed': posted.length,
    });
  }

  stop(): void {
    this.#isRunning = false;
  }
}
