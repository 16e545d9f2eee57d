import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeProcess } from '../node-process';
import type { Trial } from '../trial';
import { until } from '../until';
import { type Kind, KINDS, User } from '../user';
import { INTERVAL, removeMember } from './controller';

/** A member of a board who calls for as long as the server lets it. */
class Member extends User {
  isRevoked = false;
  #calling: Promise<void>;
  #isDone = false;

  constructor(
    trial: Trial,
    node: NodeProcess,
    kind: Kind,
    readonly name: string,
  ) {
    super(trial.ledger, `${node.url}/boards/1`, kind, { auth: { name } });
    this.socket.on('auth:revoked', () => (this.isRevoked = true));
    this.#calling = this.#keepCalling();
    trial.own(this);
  }

  finish(): Promise<void> {
    this.#isDone = true;
    return this.#calling;
  }

  async #keepCalling(): Promise<void> {
    while (!this.#isDone && this.socket.active) await Promise.all([this.call(), sleep(10)]);
  }
}

/** Three members on one node. Two are removed, and the node may never hear of it. */
export class Removal {
  #trial: Trial;
  #node: NodeProcess;
  #stayer: Member;
  /** Another node sends a `recheck` for this one. */
  #announced: Member;
  /** Nobody sends one, so this one's is lost for certain. */
  #unannounced: Member;

  static async prepare(trial: Trial, node: NodeProcess, round: number): Promise<Removal> {
    const removal = new Removal(trial, node, round);
    const members = [removal.#stayer, removal.#announced, removal.#unannounced];
    await until('each member is answered', () => members.every(({ answered }) => answered));
    return removal;
  }

  private constructor(trial: Trial, node: NodeProcess, round: number) {
    this.#trial = trial;
    this.#node = node;
    const join = (name: string, turn: number): Member =>
      new Member(trial, node, KINDS[(round + turn) % KINDS.length]!, `${name}-${round}`);
    this.#stayer = join('stayer', 0);
    this.#announced = join('announced', 1);
    this.#unannounced = join('unannounced', 2);
  }

  /** Removes the two now. Once they must have gone, holds their calls against the ledger. */
  async run(sender: NodeProcess): Promise<void> {
    const trial = this.#trial;
    const removed = [this.#announced, this.#unannounced];
    for (const { name } of removed) removeMember(trial.database, name);
    const removedAt = Date.now();
    await Promise.all([sender.ask('recheck', this.#announced.name), sleep(INTERVAL + 500)]);
    await Promise.all([this.#stayer, ...removed].map((member) => member.finish()));

    const starts = trial.startTimesOf(this.#node);
    const times = removed.flatMap(({ numbers }) => numbers.flatMap((n) => starts.get(n) ?? []));
    const delay = Math.max(...times) - removedAt;
    trial.require(times.length, "the ledger has the removed members' calls");
    trial.require(
      delay <= INTERVAL,
      `no removed member's call starts after the interval (${delay} ms)`,
    );
    trial.require(
      removed.every(({ isRevoked }) => isRevoked),
      'each removed member is told',
    );
    trial.require(!this.#stayer.failed && this.#stayer.socket.connected, 'other members stay');
    const count = 'most ms from a removal to the last call';
    trial.counts[count] = Math.max(delay, Number(trial.counts[count] ?? 0));
  }
}
