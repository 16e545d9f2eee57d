import type { Contender } from '../contenders/list';
import { Room } from '../load/room';
import { type Round, type ServerProcess, withServers } from '../load/server-process';
import { type Entrant, takeTurns } from '../load/turns';
import type { Sample } from '../report/statistics';
import { type Case, scheduleFor } from './case';

export interface RoomSize {
  senders: number;
  listeners: number;
}

export type RoomEntrant = Entrant & { room: Room };

/** Each sender has one call in flight. A lone one also waits until everyone has heard. */
async function enter(server: ServerProcess, size: RoomSize): Promise<RoomEntrant> {
  const room = await Room.open(server, size.senders, size.listeners);
  const idle = [...room.senders];
  return {
    server,
    room,
    async operate() {
      const sender = idle.pop()!;
      await room.announce(sender);
      if (size.senders === 1) await room.everyoneHeard();
      idle.push(sender);
    },
    finishTurn: () => room.everyoneHeard(),
  };
}

export function withRooms(
  round: Round,
  size: RoomSize,
  work: (entrants: RoomEntrant[]) => Promise<Sample[]>,
): Promise<Sample[]> {
  return withServers(round, { plan: { kind: 'broadcast', methods: 100 } }, async (servers) => {
    const entrants = [];
    for (const server of servers) entrants.push(await enter(server, size));
    return work(entrants);
  });
}

export function broadcast(contenders: Contender[], rounds: number, size: RoomSize): Case {
  const { senders, listeners } = size;
  const schedule =
    senders === 1
      ? { inFlight: 1, warmUp: 40, turns: 40, turnMs: 0 }
      : // A turn is long enough for the senders to fall out of step.
        { inFlight: senders, warmUp: 100_000 / listeners, turns: 3, turnMs: listeners / 2 + 200 };
  return {
    contenders,
    rounds,
    sockets: (count) => count * (listeners + senders),
    run: (round) =>
      withRooms(round, size, (entrants) => takeTurns(entrants, scheduleFor(round, schedule))),
  };
}
