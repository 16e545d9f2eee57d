import type { Socket } from 'socket.io-client';
import { callEcho, connectMany, times, verifyCount } from '../load/clients';
import { type ServerProcess, withServers } from '../load/server-process';
import type { Sample } from '../report/statistics';
import type { Case } from './case';

const sizesOf = (quick: boolean): number[] => (quick ? [250, 1000] : [1000, 5000, 10_000]);

/** Connects and calls once, so that every socket is in the same state. */
async function join(server: ServerProcess, count: number): Promise<Socket[]> {
  const sockets = await connectMany(server, count);
  await times(`${server.contender}, calling`, count, (id) => callEcho(sockets[id]!, 'echo0', id));
  return sockets;
}

async function spreadCalls(server: ServerProcess, sockets: Socket[], count: number): Promise<void> {
  await times(`${server.contender}, calling`, count, (id) =>
    callEcho(sockets[id % sockets.length]!, 'echo0', id),
  );
}

/** Grows one server through the sizes. Each figure's key ends in its size. */
async function measure(server: ServerProcess, sizes: number[]): Promise<Sample> {
  const calls = sizes.at(-1)!;
  // Without this warm-up, the first size would pay for the compiler and growth would look like a gain.
  const visitors = await join(server, 2 * sizes[0]!);
  await spreadCalls(server, visitors, 2 * calls);
  for (const socket of visitors) socket.disconnect();
  await server.ask('settle', 0);

  const sample: Sample = {};
  const sockets: Socket[] = [];
  let before = await server.ask('memory');
  for (const size of sizes) {
    const added = size - sockets.length;
    const joined = await server.meter(`.join-${size}`);
    sockets.push(...(await join(server, added)));
    sample[`joinUs${size}`] = (await joined()).cpu / added;
    await server.ask('settle', size);

    const called = await server.meter(`.calls-${size}`);
    await spreadCalls(server, sockets, calls);
    const usage = await called();
    verifyCount(`${server.contender}, calls run`, usage.calls, calls);
    sample[`callUs${size}`] = usage.cpu / calls;

    const after = await server.ask('memory');
    sample[`heap${size}`] = (after.heap - before.heap) / added;
    sample[`rss${size}`] = after.rss;
    before = after;
  }
  await server.snapshotIfAsked();
  return sample;
}

export const scale: Case = {
  contenders: ['hand', 'driver'],
  rounds: 1,
  sockets: (_count, quick) => sizesOf(quick).at(-1)!,
  async run(round) {
    const samples = [];
    for (const contender of round.contenders) {
      const sample = await withServers(
        { ...round, contenders: [contender] },
        { plan: { kind: 'echo', methods: 100 } },
        ([server]) => measure(server!, sizesOf(round.options.quick)),
      );
      samples.push(sample);
    }
    return samples;
  },
};
