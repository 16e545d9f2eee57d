import type { Socket } from 'socket.io-client';
import type { Call } from '../clients/client';
import { typedClients } from '../clients/list';
import type { Contender } from '../contenders/list';
import { connect, verifyEcho } from '../load/clients';
import { inTime } from '../load/deadline';
import { type ServerProcess, withServers } from '../load/server-process';
import { type Entrant, takeTurns } from '../load/turns';
import { echoNames, messageOf, NAMESPACE, type Plan } from '../workload';
import { type Case, scheduleFor, shareOf } from './case';

interface Calls {
  contenders: Contender[];
  /** On each connection. */
  inFlight: number;
  connections?: number;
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

/** The calls go round the controller's echo methods. */
export function calls(options: Calls): Case {
  const { contenders, inFlight, connections = 1, rounds, typedClient, pipeline } = options;
  const plan: Plan = { kind: pipeline ? 'pipeline' : 'echo', methods: 100 };
  const names = echoNames(plan);
  const schedule = {
    inFlight: inFlight * connections,
    // Where the CPU per call stops falling.
    warmUp: inFlight === 1 ? 14_000 : 25_000,
    turns: 30,
    turnMs: 20,
    middlewarePerCall: pipeline ? 3 : 0,
  };

  async function openPlain(server: ServerProcess): Promise<Call> {
    const socket = await connect(server);
    if (pipeline) await verifyRefusals(server, socket);
    return (method, message) => socket.emitWithAck(method, message);
  }

  async function enter(server: ServerProcess, share: number): Promise<Entrant> {
    const client = typedClient ? typedClients[server.contender] : undefined;
    const open = client?.open ?? openPlain;
    const opened = await Promise.all(Array.from({ length: connections }, () => open(server)));
    const idle = opened.flatMap((call) => Array<Call>(inFlight).fill(call));
    return {
      server,
      warmUp: inFlight > 1 && client?.batchedWarmUp ? client.batchedWarmUp * share : undefined,
      async operate(id) {
        const [call, message] = [idle.pop()!, messageOf(id)];
        verifyEcho(await call(names[id % names.length]!, message), message);
        idle.push(call);
      },
    };
  }

  return {
    contenders,
    rounds,
    sockets: (count) => count * connections,
    run: (round) =>
      withServers(round, { plan }, async (servers) => {
        const entering = servers.map((server) => enter(server, shareOf(round)));
        const entrants = await inTime('Connecting', Promise.all(entering));
        return takeTurns(entrants, scheduleFor(round, schedule));
      }),
  };
}
