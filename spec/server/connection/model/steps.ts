import fc from 'fast-check';
import { until } from './until';
import type { World } from './world';

// Faults need several steps on one socket, so most go to one client, and most of those to one user.
const user = fc.constantFrom(0, 0, 0, 0, 1, 1, 2, 3);
const link = fc.constantFrom(0, 0, 0, 1);
const step = (weight, name, ...args: fc.Arbitrary<unknown>[]) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(name), ...args),
});
const KINDS = ['guard', 'connected', 'disconnected', 'method'];
const kind = fc.constantFrom('guard', ...KINDS);
const rarely = fc.nat(5).map((n) => n === 5);

/** Each step comes with the number of turns of the event loop that pass after it. */
const steps = fc.array(
  fc.tuple(
    fc.oneof(
      step(15, 'connect', user),
      step(4, 'disconnect', user),
      step(12, 'bounce', user),
      step(4, 'drop', link, fc.boolean()),
      step(15, 'dropAndReturn', link, fc.boolean()),
      step(3, 'kick', user),
      step(20, 'call', user),
      step(8, 'emit', user),
      step(8, 'toggle', kind),
      step(12, 'release', fc.nat(7), rarely),
      step(10, 'broadcast'),
      step(2, 'reload', fc.nat(1)),
      step(1, 'shutdown'),
    ),
    fc.constantFrom(0, 1, 3, 10, 30, 30),
  ),
  { minLength: 1, maxLength: 30, size: 'max' },
);

export const scripts = fc.noBias(
  fc.record({ startsConnected: fc.nat(3).map(Boolean), slow: fc.subarray(KINDS), steps }),
);

export interface CallRecord {
  number: number;
  user: number;
  outcomes: unknown[];
  settled?: Promise<unknown>;
}

export function actionsIn(world: World) {
  const { users, managers, io, gates, slow } = world;
  const state = { calls: [] as CallRecord[], closing: undefined as Promise<void> | undefined };
  function newCall(user) {
    const call: CallRecord = { number: state.calls.length, user, outcomes: [] };
    state.calls.push(call);
    return call;
  }
  const actions = {
    connect: (n) => void (users[n].socket.active && isOpen(n) ? 0 : users[n].socket.connect()),
    disconnect: (n) => users[n].socket.disconnect(),
    bounce: (n) => users[n].socket.disconnect().connect(),
    drop(n, byServer) {
      const { engine } = managers[n];
      if (managers[n]._readyState !== 'open') return;
      if (byServer) (io.engine as any).clients[engine.id]?.close(true);
      else engine.close();
    },
    async dropAndReturn(n, byServer) {
      const manager = managers[n];
      if (manager._readyState !== 'open') return;
      actions.drop(n, byServer);
      await until('the link closes', () => manager._readyState === 'closed');
      manager.open();
      await until('the link opens', () => manager._readyState !== 'opening');
    },
    kick: (n) => io._nsps.get(users[n].name)?.sockets.get(users[n].socket.id!)?.disconnect(),
    call(n) {
      const call = newCall(n);
      call.settled = users[n].client.methods.run(call.number).then(
        (value) => call.outcomes.push(value),
        ({ code }) => call.outcomes.push(code),
      );
      return call;
    },
    emit(n) {
      const { number, outcomes } = newCall(n);
      users[n].socket.emit('run', number, (answer) => outcomes.push(answer?.error?.code ?? answer));
    },
    toggle: (name) => slow.delete(name) || slow.add(name),
    release: (n, fails) => gates.splice(n % (gates.length || 1), 1)[0]?.(fails),
    broadcast: world.broadcast,
    reload: (n) => void (state.closing ?? world.reload(n)),
    shutdown: () => void (state.closing ??= world.setup.close({ timeout: 20_000 })),
  };
  const isOpen = (n) => users[n].socket.io._readyState !== 'closed';
  return { actions, state };
}
