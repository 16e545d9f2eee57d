import { clientOf, recorder } from '../../realtime/support';
import { afterTest } from '../../support/loopback';
import { startDriver } from '../../support/serve';

/** Subscribes to a store. `until` waits for a latest state of which `holds` is true. */
export function following(store) {
  const states = recorder();
  const stop = store.subscribe(states.push);
  afterTest(stop);
  const until = async (holds: (state: any) => unknown) =>
    (await states.until((seen) => holds(seen.at(-1)))).at(-1);
  const is = (status: string) => until((state) => (state.status ?? state) === status);
  return { states: states.seen, stop, until, is };
}

/** A controller on `/a`, and a client that reconnects. `gate.promise` holds each connection. */
export async function start(definition, clientOptions = {}, driverOptions = {}) {
  const server = await startDriver(driverOptions);
  const gate: { promise?: Promise<unknown> } = {};
  const handle = server.setup(
    '/a',
    { guard: () => gate.promise?.then(() => true) ?? true },
    definition,
  );
  const { connect } = server.client({ reconnection: true, reconnectionDelay: 1 });
  const socket = await connect('/a');
  const serverSocket = () => handle.namespace.sockets.get(socket.id);
  const drop = () => serverSocket().conn.close();
  const client = clientOf(socket, clientOptions);
  return { ...server, handle, gate, socket, serverSocket, drop, client };
}
