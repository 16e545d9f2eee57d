import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from './service';
import type { Trial } from './trial';
import { until } from './until';
import { agentFor, KINDS, User } from './user';

const CALLS_IN_FLIGHT = 4;

/** Clients of every kind that keep calling until they are told to finish. */
export class Load {
  readonly users: User[];
  #isRunning = true;
  #loops: Promise<void>[];

  /** Each of `urls` gets one client of each kind. */
  constructor(trial: Trial, urls: string[], job: () => Omit<Job, 'n'>) {
    this.users = urls
      .flatMap((url) => KINDS.map((kind) => ({ url, kind })))
      .map(
        ({ url, kind }, index) =>
          new User(trial.ledger, `${url}/work`, kind, { agent: agentFor(index) }),
      );
    this.#loops = this.users.flatMap((user) =>
      Array.from({ length: CALLS_IN_FLIGHT }, async () => {
        while (this.#isRunning) if ((await user.call(job())) !== 'answered') await sleep(20);
      }),
    );
    trial.own(this);
  }

  get failed(): number {
    return this.users.reduce((sum, user) => sum + user.failed, 0);
  }

  /** Resolves once each client has had more answers than it can have been waiting for. */
  async served(when: string, answers = 2 * CALLS_IN_FLIGHT): Promise<void> {
    const before = this.users.map((user) => user.answered);
    await until(`every client is answered ${when}`, () =>
      this.users.every((user, index) => user.answered >= before[index]! + answers),
    );
  }

  async finish(): Promise<void> {
    this.#isRunning = false;
    await Promise.all(this.#loops);
  }

  stop(): void {
    this.#isRunning = false;
    for (const user of this.users) user.stop();
  }
}
