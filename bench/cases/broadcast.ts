import { callEcho, connect, connectMany, verifyCount, verifyEcho } from '../load/clients';
import { type ServerProcess, withServers } from '../load/server-process';
import { type Entrant, takeTurns } from '../load/turns';
import { messageOf, NEWS } from '../workload';
import { type Case, scheduleFor } from './case';

const AUDIENCE = 1000;

/** An operation ends when the call is answered and every listener has had that very message. */
async function enter(server: ServerProcess): Promise<Entrant> {
  const caller = await connect(server);
  let current = { message: messageOf(-1), missing: 0, resolve() {}, reject(_error: unknown) {} };
  let announced = 0;
  let delivered = 0;

  for (const listener of await connectMany(server, AUDIENCE, NEWS)) {
    let heard = 0;
    listener.on('flash', (message: unknown) => {
      delivered++;
      try {
        verifyEcho(message, current.message);
        verifyCount('Broadcasts to one listener', ++heard, announced);
        if (--current.missing === 0) current.resolve();
      } catch (error) {
        current.reject(error);
      }
    });
  }

  return {
    server,
    async operate(id) {
      announced++;
      const everyoneHeard = new Promise<void>((resolve, reject) => {
        current = { message: messageOf(id), missing: AUDIENCE, resolve, reject };
      });
      await Promise.all([everyoneHeard, callEcho(caller, 'announce', id)]);
    },
    settle: async () =>
      verifyCount(`${server.contender}, deliveries`, delivered, announced * AUDIENCE),
  };
}

export const broadcast: Case = {
  contenders: ['hand', 'control', 'driver'],
  rounds: 6,
  sockets: (count) => count * (AUDIENCE + 1),
  run: (round) =>
    withServers(round, { plan: { kind: 'broadcast', methods: 100 } }, async (servers) => {
      const entrants = [];
      for (const server of servers) entrants.push(await enter(server));
      const schedule = { inFlight: 1, warmUp: 40, turns: 40, turnMs: 0 };
      return takeTurns(entrants, scheduleFor(round, schedule));
    }),
};
