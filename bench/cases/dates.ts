// A result with dates in it, as a database gives.
import { createClient } from 'socket.io-driver/client';
import superjson from 'superjson';
import type { Target } from '../clients/client';
import { connectToTrpc } from '../clients/trpc';
import type { Contender } from '../contenders/list';
import { connect, verifyCount, verifyEcho } from '../load/clients';
import { type ServerProcess, withServers } from '../load/server-process';
import { type Entrant, takeTurns } from '../load/turns';
import { type DatedRow, datedRows } from '../workload';
import { type Case, scheduleFor } from './case';

type Load = () => Promise<unknown>;

async function fromDriver(target: Target): Promise<Load> {
  const { methods } = createClient(await connect(target));
  return () => methods.rows!();
}

const LOADERS: Partial<Record<Contender, (target: Target) => Promise<Load>>> = {
  async hand(target) {
    const socket = await connect(target);
    return () => socket.emitWithAck('rows');
  },
  driver: fromDriver,
  rich: fromDriver,
  async superjson(target) {
    const client = connectToTrpc(target, superjson);
    return () => client.query('rows');
  },
};

async function enter(server: ServerProcess): Promise<Entrant> {
  const load = await LOADERS[server.contender]!(server);
  const revives = server.contender === 'rich' || server.contender === 'superjson';
  const expected = datedRows();
  const isSame = (got: unknown, date: Date): boolean =>
    revives ? got instanceof Date && +got === +date : got === date.toJSON();
  return {
    server,
    async operate() {
      const rows = (await load()) as DatedRow[];
      verifyCount('Rows', rows.length, expected.length);
      expected.forEach((row, at) => verifyEcho(rows[at], row));
      const right = expected.filter(
        ({ createdAt, dueAt }, at) =>
          isSame(rows[at]?.createdAt, createdAt) && isSame(rows[at]?.dueAt, dueAt),
      );
      verifyCount('Rows with the right dates', right.length, expected.length);
    },
  };
}

export const dates: Case = {
  contenders: Object.keys(LOADERS) as Contender[],
  rounds: 3,
  sockets: (count) => count,
  run: (round) =>
    withServers(round, { plan: { kind: 'dates', methods: 1 } }, async (servers) =>
      takeTurns(
        await Promise.all(servers.map(enter)),
        scheduleFor(round, { inFlight: 4, warmUp: 800, turns: 15, turnMs: 30 }),
      ),
    ),
};
