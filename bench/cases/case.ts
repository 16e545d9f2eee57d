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

/** How much of its usual work a round does. */
export const shareOf = ({ options }: Round): number => (options.quick ? 0.2 : 1);

/** The schedule as `--quick` and `--length` leave it. */
export function scheduleFor(round: Round, schedule: Schedule): Schedule {
  const share = shareOf(round);
  return {
    ...schedule,
    warmUp: schedule.warmUp * share,
    turns: Math.ceil(schedule.turns * share * round.options.length),
  };
}
