import fc from 'fast-check';
import type { World } from './world';

const user = fc.nat(3);
const step = (weight, name, ...args: fc.Arbitrary<unknown>[]) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(name), ...args),
});
const kind = fc.constantFrom('guard', 'connected', 'disconnected', 'method');
const rarely = fc.nat(5).map((n) => n === 5);

/** Each step comes with the number of turns of the event loop that pass after it. */
export const scripts = fc.array(
  fc.tuple(
    fc.oneof(
      step(30, 'connect', user),
      step(8, 'disconnect', user),
      step(8, 'bounce', user),
      step(8, 'drop', fc.nat(1), fc.boolean()),
      step(3, 'kick', user),
      step(20, 'call', user),
      step(8, 'emit', user),
      step(12, 'toggle', kind),
      step(20, 'release', fc.nat(7), rarely),
      step(10, 'broadcast'),
      step(2, 'reload', fc.nat(1)),
      step(1, 'shutdown'),
    ),
    fc.constantFrom(0, 0, 1, 3, 10, 30),
  ),
  { minLength: 1, maxLength: 50, size: 'max' },
);

export interface CallRecord {
  number: number;
  outcomes: unknown[];
  settled?: Promise<unknown>;
}

export function actionsIn(world: World) {
  const { users, managers, io, gates, slow } = world;
  const state = { calls: [] as CallRecord[], closing: undefined as Promise<void> | undefined };
  function newCall() {
    const call: CallRecord = { number: state.calls.length, outcomes: [] };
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
    kick: (n) => io._nsps.get(users[n].name)?.sockets.get(users[n].socket.id!)?.disconnect(),
    call(n) {
      const call = newCall();
      call.settled = users[n].client.methods.run(call.number).then(
        (value) => call.outcomes.push(value),
        ({ code }) => call.outcomes.push(code),
      );
      return call;
    },
    emit(n) {
      const { number, outcomes } = newCall();
      users[n].socket.emit('run', number, (answer) => outcomes.push(answer?.error?.code ?? answer));
    },
    toggle: (name) => slow.delete(name) || slow.add(name),
    release: (n, fails) => gates.splice(n % (gates.length || 1), 1)[0]?.(fails),
    broadcast: world.broadcast,
    reload: (n) => state.closing ?? world.reload(n),
    shutdown: () => (state.closing ??= world.setup.close({ timeout: 20_000 })),
  };
  const isOpen = (n) => users[n].socket.io._readyState !== 'closed';
  return { actions, state };
}
