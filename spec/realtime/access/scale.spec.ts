import { recheck } from 'socket.io-driver/realtime';
import * as timers from '../../../lib/helpers/timers';
import { startBoards } from './support';

const [CONNECTIONS, BOARDS] = [100, 100];
const SOCKETS = CONNECTIONS * BOARDS;
const INTERVAL = 1e8;

/** A clock that the test moves, for the timers that are longer than any other. */
function slowClock() {
  let now = 0;
  let due: { at: number; run(): void }[] = [];
  const { idleAfter } = timers;
  jest.spyOn(timers, 'idleAfter').mockImplementation((delay, run) => {
    if (delay <= 30_000) return idleAfter(delay, run);
    return void due.push({ at: now + delay, run });
  });
  return async function advance(ms: number) {
    const end = now + ms;
    const ripe = due.filter(({ at }) => at <= end);
    due = due.filter(({ at }) => at > end);
    for (const { at, run } of ripe) {
      now = at;
      run();
    }
    now = end;
    await new Promise(setImmediate);
  };
}

test('10,000 sockets are checked apart, and a recheck of one user touches no other', async () => {
  const advance = slowClock();
  // The golden ratio spreads as chance does, but is the same in each run.
  let draws = 0;
  jest.spyOn(Math, 'random').mockImplementation(() => 0.001 + ((++draws * 0.618034) % 0.999));
  const { db, io, client } = await startBoards({ interval: INTERVAL });
  for (let connection = 0; connection < CONNECTIONS; connection++) {
    const { connect } = client();
    const enter = (_, board) =>
      connect(`/boards/${board}`, { auth: { id: `${connection}.${board}` } });
    await Promise.all(Array.from({ length: BOARDS }, enter));
  }
  expect(db.allow.seen.splice(0)).toHaveLength(SOCKETS);

  for (let round = 0; round < 2; round++) {
    const checked = new Set();
    for (let tenth = 0; tenth < 10; tenth++) {
      await advance(INTERVAL / 10);
      const asked = db.allow.seen.splice(0);
      expect(asked.length).toBeGreaterThan(SOCKETS * 0.09);
      expect(asked.length).toBeLessThan(SOCKETS * 0.13);
      asked.forEach((id) => checked.add(id));
    }
    expect(checked.size).toBe(SOCKETS);
  }

  const touched = new Set();
  for (const namespace of io._nsps.values()) {
    for (const socket of namespace.sockets.values()) {
      const { data } = socket;
      Object.defineProperty(socket, 'data', { get: () => (touched.add(data.user.id), data) });
    }
  }
  const users = Array.from({ length: 1000 }, (_, n) => `${n % 100}.${Math.floor(n / 100)}`);
  for (const id of users) await recheck(io, id);
  expect([db.allow.seen.splice(0), [...touched]]).toEqual([users, users]);

  await Promise.all(users.map(() => recheck(io)));
  expect(db.allow.seen).toHaveLength(SOCKETS);
}, 120_000);
