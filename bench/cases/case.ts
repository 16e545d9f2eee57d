import type { Contender } from '../contenders/list';
import type { Round } from '../load/server-process';
import type { Schedule } from '../load/turns';
import type { Sample } from '../report/statistics';

export interface Case {
  /** The first is the baseline of the ratios. */
  contenders: Contender[];
  /** In a full run. */
  rounds: number;
  /** How many the load generator holds at once. */
  sockets(contenders: number, quick: boolean): number;
  /** One sample for each of the round's contenders, in their order. */
  run(round: Round): Promise<Sample[]>;
}

/** The schedule as `--quick` and `--length` leave it. */
export function scheduleFor({ options }: Round, schedule: Schedule): Schedule {
  const share = options.quick ? 0.2 : 1;
  return {
    ...schedule,
    warmUp: schedule.warmUp * share,
    turns: Math.ceil(schedule.turns * share * options.length),
  };
}
