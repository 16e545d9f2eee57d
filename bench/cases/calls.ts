import type { Socket } from 'socket.io-client';
import { createClient } from 'socket.io-driver/client';
import type { Contender } from '../contenders/list';
import { callEcho, connect, verifyEcho } from '../load/clients';
import { inTime } from '../load/deadline';
import { type ServerProcess, withServers } from '../load/server-process';
import { type Entrant, takeTurns } from '../load/turns';
import { echoNames, messageOf, NAMESPACE, type Plan } from '../workload';
import { type Case, scheduleFor } from './case';

interface Calls {
  contenders: Contender[];
  inFlight: number;
  rounds: number;
  /** Whether this library is called through `createClient`. The others never are. */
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

function throughClient(socket: Socket, names: string[]): Entrant['operate'] {
  const { methods } = createClient(socket);
  return async (id) => {
    const message = messageOf(id);
    verifyEcho(await methods[names[id % names.length]!](message), message);
  };
}

/** One connection to each server, whose calls go round the controller's echo methods. */
export function calls({ contenders, inFlight, rounds, typedClient, pipeline }: Calls): Case {
  const plan: Plan = { kind: pipeline ? 'pipeline' : 'echo', methods: 100 };
  const names = echoNames(plan);
  const schedule = {
    inFlight,
    // Where the CPU per call stops falling.
    warmUp: inFlight === 1 ? 14_000 : typedClient ? 45_000 : 25_000,
    turns: 30,
    turnMs: 20,
    middlewarePerCall: pipeline ? 3 : 0,
  };

  async function enter(server: ServerProcess): Promise<Entrant> {
    const socket = await connect(server);
    if (pipeline) await verifyRefusals(server, socket);
    if (typedClient && server.contender === 'driver') {
      // Socket.IO's own code runs once for a batch, and needs as many packets as ever to settle.
      return { server, operate: throughClient(socket, names), warmUp: 14_000 * inFlight };
    }
    return { server, operate: (id) => callEcho(socket, names[id % names.length]!, id) };
  }

  return {
    contenders,
    rounds,
    sockets: (count) => count,
    run: (round) =>
      withServers(round, { plan }, async (servers) => {
        const entrants = await inTime('Connecting', Promise.all(servers.map(enter)));
        return takeTurns(entrants, scheduleFor(round, schedule));
      }),
  };
}
