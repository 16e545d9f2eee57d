import { quantile, type Sample } from '../report/statistics';
import { verifyCount } from './clients';
import { inTime } from './deadline';
import type { ServerProcess } from './server-process';

/** One server, and the operation that is timed on it. */
export interface Entrant {
  server: ServerProcess;
  operate(id: number): Promise<void>;
  /** How many operations it needs before the measurement, if not the schedule's. */
  warmUp?: number;
  /** Waits until the load generator has had all that this turn's operations sent it. */
  finishTurn?(): Promise<void>;
  /** Waits for work that the operations left behind on the server. */
  settle?(): Promise<void>;
}

export interface Schedule {
  inFlight: number;
  /** Operations before the measurement. */
  warmUp: number;
  turns: number;
  turnMs: number;
  middlewarePerCall?: number;
  /** How often an operation makes the server do the counted work, if not once. */
  callsPerOperation?: number;
}

/** Every item goes first in its turn, and the direction flips so that neighbours change too. */
export function rotate<T>(items: T[], step: number): T[] {
  const first = step % items.length;
  const rotated = [...items.slice(first), ...items.slice(0, first)];
  return Math.floor(step / items.length) % 2 ? rotated.reverse() : rotated;
}

class Stopwatch {
  latencies: number[] = [];
  wallMs = 0;
  #nextId = 0;

  constructor(
    readonly entrant: Entrant,
    private readonly inFlight: number,
  ) {}

  /** Keeps `inFlight` operations under way while `goOn` holds, then lets them finish. */
  async run(goOn: (now: number, started: number) => boolean): Promise<void> {
    const lane = async (): Promise<void> => {
      let now = performance.now();
      do {
        const sent = now;
        await this.entrant.operate(this.#nextId++);
        now = performance.now();
        this.latencies.push(now - sent);
      } while (goOn(now, this.#nextId));
    };
    const { contender } = this.entrant.server;
    const start = performance.now();
    const lanes = Promise.all(Array.from({ length: this.inFlight }, lane)).catch((error: Error) => {
      throw new Error(`${contender}: ${error.message}`, { cause: error });
    });
    const done = lanes.then(() => this.entrant.finishTurn?.());
    await inTime(`${contender}, waiting for answers`, done);
    this.wallMs += performance.now() - start;
  }
}

/**
 * Warms the servers up, then loads one at a time in short turns, so that a change in the machine's
 * speed meets them all. CPU is read once around all turns, and so includes background collection.
 */
export async function takeTurns(entrants: Entrant[], schedule: Schedule): Promise<Sample[]> {
  const watches = entrants.map((entrant) => new Stopwatch(entrant, schedule.inFlight));
  const play = async (turns: number): Promise<void> => {
    for (let turn = 0; turn < turns; turn++) {
      for (const watch of rotate(watches, turn)) {
        const end = performance.now() + schedule.turnMs;
        await watch.run((now) => now < end);
      }
    }
  };

  // All at once is quicker. The turns after it let the compiler's queue empty.
  await Promise.all(
    watches.map((watch) =>
      watch.run((_, done) => done < (watch.entrant.warmUp ?? schedule.warmUp)),
    ),
  );
  await play(Math.ceil(schedule.turns / 10));
  const meters = [];
  for (const watch of watches) {
    await watch.entrant.settle?.();
    Object.assign(watch, { latencies: [], wallMs: 0 });
    meters.push(await watch.entrant.server.meter());
  }

  await play(schedule.turns);

  const samples: Sample[] = [];
  for (const [index, { entrant, latencies, wallMs }] of watches.entries()) {
    await entrant.settle?.();
    const { cpu, calls, middleware, bytes } = await meters[index]!();
    const { contender } = entrant.server;
    verifyCount(
      `${contender}, calls run`,
      calls,
      latencies.length * (schedule.callsPerOperation ?? 1),
    );
    const expected = calls * (schedule.middlewarePerCall ?? 0);
    verifyCount(`${contender}, middleware run`, middleware, expected);
    samples.push({
      operations: calls,
      perCpuSecond: (calls / cpu) * 1e6,
      perWallSecond: (calls / wallMs) * 1e3,
      p50Ms: quantile(latencies, 0.5),
      p99Ms: quantile(latencies, 0.99),
      ...(bytes ? { bytes: bytes / calls } : {}),
    });
  }
  for (const { server } of entrants) await server.snapshotIfAsked();
  return samples;
}
