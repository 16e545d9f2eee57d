const ANSWERED = 'answered';

/** Numbers each call and keeps how it settled, to be held against what the servers ran. */
export class Ledger {
  unsettled = 0;
  /** How many calls ended in each way: answered, or an error's code. */
  readonly totals: Record<string, number> = {};
  #outcomes: (string | undefined)[] = [];

  get calls(): number {
    return this.#outcomes.length;
  }

  isAnswered(n: number): boolean {
    return this.#outcomes[n - 1] === ANSWERED;
  }

  /** Makes one call, and resolves with its outcome. */
  async record(send: (n: number) => Promise<{ n: number }>): Promise<string> {
    const n = this.#outcomes.push(undefined);
    this.unsettled++;
    const outcome = await send(n).then(
      (answer) => (answer.n === n ? ANSWERED : 'wrong answer'),
      (error: { code: string }) => error.code,
    );
    this.unsettled--;
    this.#outcomes[n - 1] = outcome;
    this.totals[outcome] = (this.totals[outcome] ?? 0) + 1;
    return outcome;
  }

  /** The guarantees that do not hold, given the number of each call that a server started. */
  violations(ran: number[]): string[] {
    const runs = new Uint32Array(this.calls);
    for (const n of ran) runs[n - 1]!++;
    const expected = [ANSWERED, 'DISCONNECTED', 'LIMIT_EXCEEDED', 'refused', undefined];
    const breaches: Record<string, (outcome: string | undefined, times: number) => boolean> = {
      'every call settles': (outcome) => !outcome,
      'no call runs twice': (_outcome, times) => times > 1,
      'an answered call has run': (outcome, times) => outcome === ANSWERED && !times,
      'a refused call has not run': (outcome, times) =>
        (outcome === 'LIMIT_EXCEEDED' || outcome === 'refused') && times > 0,
      'no call times out or gets a wrong answer': (outcome) => !expected.includes(outcome),
    };
    return Object.entries(breaches).flatMap(([guarantee, isBreach]) => {
      const { length } = this.#outcomes.filter((outcome, index) => isBreach(outcome, runs[index]!));
      return length ? [`${guarantee} (broken by ${length})`] : [];
    });
  }
}
