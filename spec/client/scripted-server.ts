import { createClient } from 'socket.io-driver/client';
import { next, startServer } from '../support/loopback';

/** A client of a plain Socket.IO server, whose frames the test reads and writes by hand. */
export async function scripted(clientOptions = {}, managerOptions = {}) {
  const { io, client: manager } = await startServer();
  const frames: any[] = [];
  let wake = () => {};
  let peer;
  io.on('connection', (socket) => {
    peer = socket;
    socket.on('sync', (ack) => ack());
    socket.on('plain', (value) => (frames.push({ plain: value }), wake()));
    socket.on('$rpc', (payload) => (frames.push(...[payload].flat()), wake()));
  });
  const socket = await manager({
    reconnection: true,
    reconnectionDelay: 1,
    ...managerOptions,
  }).connect();
  const onError = jest.fn();
  /** All that either end sent before it has arrived. */
  const sync = () => socket.emitWithAck('sync');
  return {
    io,
    socket,
    onError,
    client: createClient(socket, { onError, ...clientOptions }),
    peer: () => peer,
    /** The client's next frame. */
    async read() {
      while (!frames.length) await new Promise<void>((resolve) => (wake = resolve));
      return frames.shift();
    },
    /** All the frames that the client has sent, and that were not read. */
    rest: async () => (await sync(), frames.splice(0)),
    /** Resolves once the client has the frames. */
    write: (...batch) => (peer.emit('$rpc', batch), sync()),
    /** Ends the connection as a network would. Resolves once the client knows. */
    cut: () => (peer.conn.close(), next(socket, 'disconnect')),
  };
}

/** Reads a stream to its end. A failure is the last entry. */
export async function drain(stream) {
  const items: unknown[] = [];
  try {
    for await (const item of stream) items.push(item);
  } catch (error: any) {
    items.push(error.code ? { code: error.code, message: error.message } : { thrown: error });
  }
  return items;
}

export const failed = (code, text = '') => ({ code, message: expect.stringContaining(text) });

/** Resolves once the client has that status. */
export function reach(client, wanted: string) {
  return new Promise<void>((resolve) => {
    if (client.status === wanted) resolve();
    else client.onStatus((status) => status === wanted && resolve());
  });
}

/**
 * Returns a function that fires, at once, the timers that are set from now on with a delay in its
 * range, unless they were cleared. The connection's own timers stay real.
 */
export function skippableTimers() {
  const set = jest.spyOn(globalThis, 'setTimeout');
  const clear = jest.spyOn(globalThis, 'clearTimeout');
  return (least: number, most = least) => {
    for (const [index, [expire, delay = 0]] of [...set.mock.calls].entries()) {
      const timer = set.mock.results[index].value;
      if (delay < least || delay > most || clear.mock.calls.some(([it]) => it === timer)) continue;
      clearTimeout(timer);
      expire();
    }
  };
}
