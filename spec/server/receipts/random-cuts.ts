import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { next } from '../../support/loopback';
import { loseAnswers, loseRequests } from './support';

/**
 * Makes `count` calls of `work(n, delay)`, and between them cuts the connection at seeded points:
 * with requests on their way, with methods running, or with answers on their way.
 */
export async function callThroughCuts(socket, work, count: number, beforeCut = () => {}) {
  const round = fc.record({
    delays: fc.array(fc.constantFrom(0, 0, 1, 5, 30), { minLength: 5, maxLength: 40 }),
    lose: fc.constantFrom(loseRequests, loseAnswers, () => {}),
    pause: fc.constantFrom(0, 1, 3, 10),
  });
  const calls: Promise<unknown>[] = [];
  let cuts = 0;
  for (const { delays, lose, pause } of fc.sample(round, { seed: 13, numRuns: count })) {
    if (calls.length === count) break;
    // Long enough, at times, for this connection's hello to be answered.
    await sleep(pause * 3);
    lose(socket);
    for (const delay of delays.slice(0, count - calls.length)) {
      calls.push(work(calls.length, delay).catch((error) => `${error.code}: ${error.message}`));
    }
    await sleep(pause);
    beforeCut();
    socket.io.engine.transport.ws.terminate();
    cuts++;
    await next(socket, 'connect');
  }
  return { results: await Promise.all(calls), cuts };
}

export const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);
