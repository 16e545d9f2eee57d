import type { Socket } from 'socket.io-client';
import type { Contender } from '../contenders/list';
import { callEcho, connectMany, times, verifyCount, verifyEcho } from '../load/clients';
import { type ServerProcess, withServers } from '../load/server-process';
import type { Sample } from '../report/statistics';
import { messageOf } from '../workload';
import type { Case } from './case';

// Code that is compiled or dropped on the way is no socket's cost.
const flags = ['--no-opt', '--no-sparkplug', '--no-flush-bytecode'];

const groupSize = (quick: boolean): number => (quick ? 100 : 500);

async function touch(server: ServerProcess, sockets: Socket[]): Promise<void> {
  if (server.contender === 'empty') return;
  await times(`${server.contender}, touching`, sockets.length, async (id) => {
    const socket = sockets[id]!;
    const emitted = new Promise((resolve) => socket.once('touched', resolve));
    await callEcho(socket, 'touch', id);
    verifyEcho(await emitted, messageOf(id));
  });
}

/** The first group of sockets pays for all that is done once. The second is what a socket costs. */
async function measure(server: ServerProcess, size: number): Promise<Sample> {
  await touch(server, await connectMany(server, size));
  const base = await server.ask('memory');
  const stop = await server.meter();
  const sockets = await connectMany(server, size);
  const idle = await server.ask('memory');
  await touch(server, sockets);
  const called = await server.ask('memory');
  const expected = server.contender === 'empty' ? 0 : size;
  verifyCount(`${server.contender}, calls run`, (await stop()).calls, expected);
  await server.ask('settle', 2 * size);
  await server.snapshotIfAsked();
  return {
    idleHeap: (idle.heap - base.heap) / size,
    calledHeap: (called.heap - base.heap) / size,
  };
}

export function heap(contenders: Contender[], methods: number): Case {
  return {
    contenders,
    rounds: 1,
    sockets: (_count, quick) => 2 * groupSize(quick),
    async run(round) {
      const samples = [];
      for (const contender of round.contenders) {
        const sample = await withServers(
          { ...round, contenders: [contender] },
          { plan: { kind: 'echo', methods }, flags },
          ([server]) => measure(server!, groupSize(round.options.quick)),
        );
        samples.push(sample);
      }
      return samples;
    },
  };
}
