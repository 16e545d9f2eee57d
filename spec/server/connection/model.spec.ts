import fc from 'fast-check';
import { actionsIn, scripts } from './model/steps';
import { turn, until } from './model/until';
import { createWorld, NAMES, type World } from './model/world';

// Random scripts of what clients, the network and the application do. After each, the guarantees
// of docs/reliability.md must hold. The soak runs many more, through MODEL_RUNS.

const numRuns = Number(process.env.MODEL_RUNS ?? 40);
const seed = Number(process.env.MODEL_SEED ?? 1);

/** What may run for one socket, as a pattern over its record. */
function checkLife(life: string[]) {
  const count = (what) => life.filter((it) => it === what).length;
  const at = (what) => life.findIndex((it) => what.test(it));
  const hooks = ['connected', 'disconnecting', 'disconnected'].map(count);
  expect({ life, hooks }).toEqual({ life, hooks: hooks[0] ? [1, 1, 1] : [0, 0, 0] });
  if (!hooks[0]) return expect(life).not.toContain('method');
  expect(life.slice(0, 3)).toEqual(['guard', 'guard done', 'connected']);
  expect(at(/^connected (done|failed)/)).toBeLessThan(at(/^disconnected$/));
  if (!count('method')) return;
  expect(life.slice(0, at(/^method$/))).toContain('connected done');
  expect(life.lastIndexOf('method')).toBeLessThan(at(/^disconnecting$/));
}

/** A socket that its client believes in is answered and hears broadcasts, or learns that it is gone. */
async function checkMembers({ users, broadcast }: World, { actions, state }) {
  for (const [n, { socket, news }] of users.entries()) {
    const isWaiting = () =>
      socket.active && !socket.connected && socket.io._readyState !== 'closed';
    await until(`user ${n} is admitted or refused`, () => !isWaiting());
    if (!socket.connected) continue;
    const call = actions.call(n);
    const own = state.calls.filter((it) => it.user === n && it.settled);
    await until(
      `user ${n} is answered`,
      () => own.every((it) => it.outcomes.length) || !socket.connected,
    );
    const number = broadcast();
    await until(`user ${n} hears a broadcast`, () => news.includes(number) || !socket.connected);
    if (socket.connected) expect(call.outcomes).toEqual([call.number]);
  }
}

async function connectAll({ users }: World) {
  for (const { socket } of users) socket.connect();
  await until('all connect', () => users.every(({ socket }) => socket.connected));
}

async function run(mode, script) {
  const world = await createWorld(mode);
  const { actions, state } = actionsIn(world);
  const { record, users, io, slow, gates, managers } = world;
  try {
    if (script.startsConnected) await connectAll(world);
    for (const kind of script.slow) slow.add(kind);
    for (const [[name, ...args], turns] of script.steps) {
      await actions[name](...args);
      for (let n = 0; n < turns; n++) await turn();
    }
    slow.clear();
    for (const release of gates.splice(0)) release(false);

    if (!state.closing) {
      await checkMembers(world, { actions, state });
      // Whatever went before, everyone can start again.
      for (const { socket } of users) socket.disconnect();
      await until('the links close', () =>
        managers.every(({ engine }) => !engine || engine.readyState === 'closed'),
      );
      await connectAll(world);
      await checkMembers(world, { actions, state });
      await until('each typed call settles', () =>
        state.calls.every((it) => !it.settled || it.outcomes.length),
      );
    }
    let isClosed = false;
    actions.shutdown();
    void state.closing!.then(() => (isClosed = true));
    await until('close() resolves', () => isClosed);
    const ran = state.calls.filter((it) => it.settled && record.runs.includes(it.number));
    await until('each typed call that ran settles', () => ran.every((it) => it.outcomes.length));

    expect(record.runs).toEqual([...new Set(record.runs)]);
    for (const { number, outcomes } of state.calls) {
      expect([[], [number], ['DISCONNECTED'], ['INTERNAL']]).toContainEqual(outcomes);
      if (outcomes[0] === number) expect(record.runs).toContain(number);
    }
    for (const life of record.lives.values()) checkLife(life);
    for (const { news } of users) expect(news).toEqual([...new Set(news)].sort((a, b) => a - b));
    for (const { changes } of users) expect(changes.join()).not.toMatch(/\bconnect,connect/);
    expect(record.errors).toEqual([]);

    const leftovers = () =>
      NAMES.map((name) => io._nsps.get(name)).filter(
        (it) =>
          it &&
          (it.sockets.size || it.adapter.rooms.size || (!mode.recovery && it.name !== '/fixed')),
      );
    await until('nothing is left of the sockets', () => !leftovers().length);
  } finally {
    await world.close();
  }
}

describe.each(['websocket', 'polling'])('on %s', (transport) => {
  test.each([false, true])(
    "a connection's life keeps the guarantees, recovery: %s",
    (recovery) =>
      fc.assert(
        fc.asyncProperty(scripts, (script) => run({ transport, recovery }, script)),
        // Timing decides what a script does, so a shorter one rarely fails the same way.
        { seed, numRuns, endOnFailure: true },
      ),
    60_000 + numRuns * 2000,
  );
});
