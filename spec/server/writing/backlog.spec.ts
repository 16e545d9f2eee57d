import { backlogOf, hasUnreadPast, whenDrained } from '../../../lib/server/writing';
import { collect, next, roundTrip } from '../../support/loopback';
import { startDriver } from '../../support/serve';

const BIG = 'x'.repeat(500_000);
const turn = () => new Promise(setImmediate);
const drained = (conn) => new Promise<void>((resolve) => whenDrained(conn, resolve));

async function pair(transport = 'websocket') {
  const { setup, client, io } = await startDriver();
  setup('/a', {});
  const remote = await client({ transports: [transport] }).connect('/a');
  await roundTrip(remote);
  const socket = io.of('/a').sockets.get(remote.id)!;
  return { remote, socket, conn: socket.conn };
}

/** Stops the client's reading, and fills the operating system's buffers. */
async function stall({ remote, socket, conn }) {
  remote.io.engine.transport.ws.pause();
  do {
    socket.emit('big', BIG);
    await turn();
    await turn();
  } while (!backlogOf(conn));
}

test.each(['websocket', 'polling'])('the backlog grows and drains on %s', async (transport) => {
  const { remote, socket, conn } = await pair(transport);
  const seen = collect(remote, 'big');
  expect(backlogOf(conn)).toBe(0);
  for (let n = 0; n < 3; n++) socket.emit('big', BIG);
  expect(backlogOf(conn)).toBeGreaterThan(2 * BIG.length);
  await drained(conn);
  expect(backlogOf(conn)).toBe(0);
  await roundTrip(remote);
  expect(seen).toHaveLength(3);
});

test('a write that is under way is backed up, but only what waits behind it is unread', async () => {
  const ends = await pair();
  const { remote, socket, conn } = ends;
  await stall(ends);
  expect(hasUnreadPast(conn, 1)).toBe(false);
  socket.emit('big', BIG);
  expect(hasUnreadPast(conn, BIG.length)).toBe(true);

  const [cancelled, kept] = [jest.fn(), jest.fn()];
  whenDrained(conn, cancelled)();
  for (let n = 0; n < 20; n++) whenDrained(conn, () => kept());
  expect(conn.listenerCount('drain')).toBe(1);
  await turn();
  expect(kept).not.toHaveBeenCalled();
  remote.io.engine.transport.ws.resume();
  await drained(conn);
  expect(backlogOf(conn)).toBe(0);
  expect([cancelled.mock.calls.length, kept.mock.calls.length]).toEqual([0, 20]);
  expect(conn.listenerCount('drain')).toBe(0);
});

test('the wait ends when the connection does', async () => {
  const ends = await pair();
  await stall(ends);
  const done = Promise.all([drained(ends.conn), next(ends.socket, 'disconnect')]);
  ends.remote.io.engine.transport.ws.terminate();
  await done;
  expect(ends.conn.readyState).toBe('closed');
});
