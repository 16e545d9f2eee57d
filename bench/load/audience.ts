import { type Copy, subscriptions } from '../clients/subscribers';
import { Table } from '../table';
import type { TablePlan } from '../workload';
import { times, verifyEcho } from './clients';
import { inTime } from './deadline';
import type { ServerProcess } from './server-process';
import type { Entrant } from './turns';

/** One writer, and subscribers who must each see each write. */
export class Audience implements Entrant {
  readonly #table: Table;
  readonly #copies: Copy[] = [];
  #write!: () => Promise<unknown>;
  /** Where the last write shows. */
  #place = 0;
  /** Those who have seen the last write. */
  readonly #seen = new Set<number>();
  #failure: { error: unknown } | undefined;
  #waiting: { resolve(): void; reject(error: unknown): void } | undefined;

  static async open(server: ServerProcess, plan: TablePlan, size: number): Promise<Audience> {
    const { subscribe, openWriter } = subscriptions[server.contender]!;
    const audience = new Audience(server, plan, size);
    audience.#write = await openWriter(server);
    const loaded = plan.rows ? audience.#everyoneSaw() : undefined;
    const subscribed = times(`${server.contender}, subscribing`, size, (index) =>
      subscribe(server, plan, (copy) => audience.#see(index, copy)),
    );
    await inTime(`${server.contender}, loading`, Promise.all([subscribed, loaded]));
    return audience;
  }

  private constructor(
    readonly server: ServerProcess,
    private readonly plan: TablePlan,
    private readonly size: number,
  ) {
    this.#table = new Table(plan);
  }

  async operate(): Promise<void> {
    this.#place = this.#table.write();
    await Promise.all([this.#everyoneSaw(), this.#write()]);
  }

  /** Each write is checked in one place. Here every row of every copy is. */
  async settle(): Promise<void> {
    if (this.#failure) throw this.#failure.error;
    if (this.plan.write === 'append') return;
    for (const copy of this.#copies) {
      this.#table.rows.forEach((row, place) => verifyEcho(copy.at(place), row));
    }
  }

  #everyoneSaw(): Promise<void> {
    this.#seen.clear();
    return new Promise((resolve, reject) => (this.#waiting = { resolve, reject }));
  }

  #see(index: number, copy: Copy): void {
    this.#copies[index] = copy;
    try {
      verifyEcho(copy.at(this.#place), this.#table.rows[this.#place]!);
      if (this.#seen.has(index)) throw new Error(`Subscriber ${index} got a write twice`);
      if (this.#seen.add(index).size === this.size) this.#waiting!.resolve();
    } catch (error) {
      // Between two writes, nobody waits.
      this.#failure ??= { error };
      this.#waiting?.reject(error);
    }
  }
}
