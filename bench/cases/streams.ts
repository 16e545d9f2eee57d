import type { Read, Target } from '../clients/client';
import { readFromDriver } from '../clients/driver';
import { readFromTrpc } from '../clients/trpc';
import type { Contender } from '../contenders/list';
import { connect, verifyCount, verifyEcho } from '../load/clients';
import { type ServerProcess, withServers } from '../load/server-process';
import { type Entrant, takeTurns } from '../load/turns';
import { messageOf } from '../workload';
import { type Case, scheduleFor, shareOf } from './case';

const ITEMS = 2000;

async function readEvents(target: Target): Promise<Read> {
  const socket = await connect(target);
  return async (count, onItem) => {
    await socket.on('item', onItem).emitWithAck('items', count);
    socket.off('item', onItem);
  };
}

const READERS: Partial<Record<Contender, (target: Target) => Promise<Read>>> = {
  hand: readEvents,
  driver: readFromDriver,
  trpc: readFromTrpc,
};

/** An operation opens a stream, and reads it to its end. */
async function enter(server: ServerProcess, share: number): Promise<Entrant> {
  const read = await READERS[server.contender]!(server);
  return {
    server,
    // Its items share packets, so Socket.IO's own code needs more of them to settle.
    warmUp: server.contender === 'driver' ? 500 * share : undefined,
    async operate() {
      const items: unknown[] = [];
      await read(ITEMS, (item) => items.push(item));
      verifyCount('Items', items.length, ITEMS);
      items.forEach((item, id) => verifyEcho(item, messageOf(id)));
    },
  };
}

const schedule = { inFlight: 1, warmUp: 50, turns: 15, turnMs: 30, callsPerOperation: ITEMS };

export const streams: Case = {
  contenders: Object.keys(READERS) as Contender[],
  rounds: 3,
  sockets: (count) => count,
  run: (round) =>
    withServers(round, { plan: { kind: 'stream', methods: 100 } }, async (servers) =>
      takeTurns(
        await Promise.all(servers.map((it) => enter(it, shareOf(round)))),
        scheduleFor(round, schedule),
      ),
    ),
};
