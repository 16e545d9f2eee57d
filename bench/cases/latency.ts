import { setTimeout as sleep } from 'node:timers/promises';
import { verifyCount } from '../load/clients';
import { inTime } from '../load/deadline';
import type { Room } from '../load/room';
import { rotate, takeTurns } from '../load/turns';
import { quantile } from '../report/statistics';
import { withRooms } from './broadcast';
import { type Case, scheduleFor } from './case';

const SIZE = { senders: 20, listeners: 300 };
/** Of the most that the hand-written server delivered. */
const LOAD = 0.9;
const TURN_MS = 700;

/** Random arrivals, in milliseconds from the start of a turn. One seed gives the same ones. */
function arrivals(perSecond: number, seed: number): number[] {
  let state = seed;
  const random = (): number => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const count = Math.round((perSecond * TURN_MS) / 1000);
  return Array.from({ length: count }, () => random() * TURN_MS).sort((a, b) => a - b);
}

/** A delay counts from when a message was due, so a late load generator cannot hide one. */
async function play(room: Room, times: number[], delays: number[]): Promise<void> {
  const [start, firstId] = [performance.now(), room.nextId];
  room.onDelivery = (id) => delays.push(performance.now() - start - times[id - firstId]!);
  const answers = [];
  for (const [index, time] of times.entries()) {
    const early = start + time - performance.now();
    if (early > 0) await sleep(Math.ceil(early));
    answers.push(room.announce(room.senders[index % room.senders.length]!));
  }
  await Promise.all([...answers, room.everyoneHeard()]);
}

/** Messages arrive at a fixed rate, whether or not the server keeps up. */
export const latency: Case = {
  contenders: ['hand', 'driver'],
  rounds: 3,
  sockets: (count) => count * (SIZE.listeners + SIZE.senders),
  run: (round) =>
    withRooms(round, SIZE, async (entrants) => {
      const schedule = scheduleFor(round, {
        inFlight: SIZE.senders,
        warmUp: 200,
        turns: 4,
        turnMs: 200,
      });
      const saturated = await takeTurns(entrants, { ...schedule, turns: 2 });
      const rate = LOAD * saturated[round.contenders.indexOf('hand')]!.perWallSecond!;

      const runs = [];
      for (const { server, room } of entrants) {
        runs.push({ room, delays: [] as number[], stop: await server.meter() });
      }
      for (let turn = 0; turn < schedule.turns; turn++) {
        const times = arrivals(rate, 1000 * round.index + turn);
        for (const { room, delays } of rotate(runs, turn)) {
          await inTime('Delivering at a fixed rate', play(room, times, delays));
        }
      }

      const samples = [];
      for (const { delays, stop } of runs) {
        const { cpu, calls } = await stop();
        verifyCount('Deliveries', delays.length, calls * SIZE.listeners);
        samples.push({
          operations: calls,
          perCpuSecond: (calls / cpu) * 1e6,
          perWallSecond: rate,
          p50Ms: quantile(delays, 0.5),
          p99Ms: quantile(delays, 0.99),
        });
      }
      return samples;
    }),
};
