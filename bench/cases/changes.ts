// What it costs to keep subscribers' copies of a table right.
import type { Contender } from '../contenders/list';
import { Audience } from '../load/audience';
import { type Round, withServers } from '../load/server-process';
import { type Schedule, takeTurns } from '../load/turns';
import type { Sample } from '../report/statistics';
import type { TablePlan } from '../workload';
import { type Case, scheduleFor } from './case';

export const COMPARED_ROWS = [1000, 10_000] as const;
export const COMPARED_WRITES = ['edit', 'move', 'reverse'] as const;

/** Each of their writes sends the whole list to everyone, so a few are enough to warm them up. */
const SEND_WHOLE_LISTS: Contender[] = ['hand-list', 'hand-reload', 'trpc-live'];

function measure(
  round: Round,
  table: TablePlan,
  subscribers: number,
  schedule: Schedule,
): Promise<Sample[]> {
  return withServers(round, { plan: { kind: 'table', methods: 1, table } }, async (servers) => {
    const entrants = [];
    for (const server of servers) {
      const warmUp = SEND_WHOLE_LISTS.includes(server.contender) ? 10 : undefined;
      entrants.push(Object.assign(await Audience.open(server, table, subscribers), { warmUp }));
    }
    const samples = await takeTurns(entrants, scheduleFor(round, schedule));
    return samples.map(({ perCpuSecond, bytes }) => ({
      perCpuSecond: perCpuSecond! * subscribers,
      bytes: bytes! / subscribers,
    }));
  });
}

/** The figures are for one delivery: one write, seen by one subscriber. */
export function deliveries(table: TablePlan, subscribers: number, peers: Contender[] = []): Case {
  // A feed's subscriber asks for more after each 128 items, and that must be paid for too.
  const writes = table.write === 'append' ? 128 : 32;
  const schedule =
    subscribers > 1000
      ? { inFlight: 1, warmUp: 16, turns: writes, turnMs: 0 }
      : { inFlight: 1, warmUp: 200, turns: 24, turnMs: 100 };
  return {
    contenders: ['hand-row', 'live', ...peers],
    rounds: 3,
    sockets: (count) => count * (subscribers + 1),
    run: (round) => measure(round, table, subscribers, schedule),
  };
}

/** With one subscriber, a write costs little more than reading, comparing and encoding. */
export const comparing: Case = {
  contenders: ['live'],
  rounds: 3,
  sockets: () => 2,
  async run(round) {
    const sample: Sample = {};
    for (const write of COMPARED_WRITES) {
      for (const rows of COMPARED_ROWS) {
        const schedule = { inFlight: 1, warmUp: 200_000 / rows, turns: 5, turnMs: 100 };
        const [measured] = await measure(round, { write, rows }, 1, schedule);
        sample[`${write}Ms${rows}`] = 1000 / measured!.perCpuSecond!;
        sample[`${write}Bytes${rows}`] = measured!.bytes!;
      }
    }
    return [sample];
  },
};
