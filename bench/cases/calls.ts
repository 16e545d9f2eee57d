import type { Socket } from 'socket.io-client';
import type { Call } from '../clients/client';
import { typedClients } from '../clients/list';
import type { Contender } from '../contenders/list';
import { callEcho, connect, verifyEcho } from '../load/clients';
import { inTime } from '../load/deadline';
import { type ServerProcess, withServers } from '../load/server-process';
import { type Entrant, takeTurns } from '../load/turns';
import { echoNames, messageOf, NAMESPACE, type Plan } from '../workload';
import { type Case, scheduleFor, shareOf } from './case';

interface Calls {
  contenders: Contender[];
  inFlight: number;
  rounds: number;
  /** Whether a contender that has a client of its own is called through that. */
  typedClient?: boolean;
  pipeline?: boolean;
}

async function verifyRefusals(server: ServerProcess, socket: Socket): Promise<void> {
  const intruder = await connect(server, NAMESPACE, 'wrong').catch(() => undefined);
  if (intruder) throw new Error(`${server.contender}: the guard let a wrong token in`);
  const answer = await socket.emitWithAck('echo0', { id: 'no number' });
  if (answer?.error?.code !== 'INVALID_INPUT') {
    throw new Error(`${server.contender}: the schema let wrong input in`);
  }
}

/** One connection to each server, whose calls go round the controller's echo methods. */
export function calls({ contenders, inFlight, rounds, typedClient, pipeline }: Calls): Case {
  const plan: Plan = { kind: pipeline ? 'pipeline' : 'echo', methods: 100 };
  const names = echoNames(plan);
  const schedule = {
    inFlight,
    // Where the CPU per call stops falling.
    warmUp: inFlight === 1 ? 14_000 : 25_000,
    turns: 30,
    turnMs: 20,
    middlewarePerCall: pipeline ? 3 : 0,
  };

  const through =
    (call: (id: number) => Call): Entrant['operate'] =>
    async (id) => {
      const message = messageOf(id);
      verifyEcho(await call(id)(names[id % names.length]!, message), message);
    };

  async function enter(server: ServerProcess, share: number): Promise<Entrant> {
    const client = typedClient ? typedClients[server.contender] : undefined;
    if (!client) {
      const socket = await connect(server);
      if (pipeline) await verifyRefusals(server, socket);
      return { server, operate: (id) => callEcho(socket, names[id % names.length]!, id) };
    }
    const call = await client.open(server);
    const entrant: Entrant = { server, operate: through(() => call) };
    if (inFlight > 1 && client.batchedWarmUp) {
      entrant.warmUp = { operations: client.batchedWarmUp * share };
    } else if (inFlight === 1 && client.waitsToBatch) {
      // A timer holds each call for a millisecond, so one connection would take very long.
      const others = await Promise.all(Array.from({ length: 16 }, () => client.open(server)));
      const operate = through((id) => others[id % others.length]!);
      entrant.warmUp = { operations: schedule.warmUp * share, inFlight: others.length, operate };
    }
    return entrant;
  }

  return {
    contenders,
    rounds,
    sockets: (count) => count,
    run: (round) =>
      withServers(round, { plan }, async (servers) => {
        const entrants = await inTime(
          'Connecting',
          Promise.all(servers.map((it) => enter(it, shareOf(round)))),
        );
        return takeTurns(entrants, scheduleFor(round, schedule));
      }),
  };
}
