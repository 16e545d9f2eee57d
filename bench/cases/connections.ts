import { callEcho, connect } from '../load/clients';
import { type ServerProcess, withServers } from '../load/server-process';
import { type Entrant, takeTurns } from '../load/turns';
import { type Case, scheduleFor } from './case';

const AT_ONCE = 8;

/** The call proves that the controller took the socket, and charges set-up that it put off. */
function enter(server: ServerProcess): Entrant {
  return {
    server,
    async operate(id) {
      const socket = await connect(server);
      await callEcho(socket, 'echo0', id);
      socket.disconnect();
    },
    settle: () => server.ask('settle', 0),
  };
}

const schedule = { inFlight: AT_ONCE, warmUp: 4000, turns: 20, turnMs: 30 };

export const connections: Case = {
  contenders: ['hand', 'driver'],
  rounds: 3,
  // Those that are closing still hold a file.
  sockets: (count) => count * AT_ONCE * 4,
  run: (round) =>
    withServers(round, { plan: { kind: 'echo', methods: 100 } }, (servers) =>
      takeTurns(servers.map(enter), scheduleFor(round, schedule)),
    ),
};
