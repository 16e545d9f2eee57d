import { collect, roundTrip } from '../../support/loopback';
import { startDriver } from '../../support/serve';

export const turn = () => new Promise((resolve) => setImmediate(resolve));
export const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);

/** Runs each step in a callback of its own, all in one turn of the event loop, as many clients' calls run. */
export function inOneTurn(steps: (() => unknown)[]) {
  return Promise.all(
    steps.map((step) => new Promise((resolve) => setImmediate(() => resolve(step())))),
  );
}

/** Counts the system calls that write to the socket's WebSocket. */
export function countWrites(socket) {
  const tcp = socket.conn.transport.socket._socket;
  const spies = [jest.spyOn(tcp, '_write'), jest.spyOn(tcp, '_writev')];
  return () => spies[0].mock.calls.length + spies[1].mock.calls.length;
}

/** A quiet server with a controller on `/a`. `join` gives both ends of a socket, and its `n` events. */
export async function startRoom(driverOptions = {}, serverOptions = {}, definition = {}) {
  const server = await startDriver(driverOptions, serverOptions);
  server.setup('/a', definition);
  const room = server.io.of('/a');
  async function join(clientOptions = {}) {
    const remote = await server.client(clientOptions).connect('/a');
    await roundTrip(remote);
    await turn();
    return { remote, socket: room.sockets.get(remote.id) as any, seen: collect(remote, 'n') };
  }
  return { ...server, room, join };
}
