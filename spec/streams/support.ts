import { createClient } from 'socket.io-driver/client';
import { startDriver } from '../support/serve';

export const TRANSPORTS = ['websocket', 'polling'];

/** A controller on `/a`, and a typed client on `transport`. `ping` is a round trip. */
export async function serveStreams(transport: string, definition, options: any = {}) {
  const server = await startDriver(options.driver, options.server);
  const handle = server.setup('/a', definition, { methods: { ping: () => 'pong' } });
  async function join() {
    const socket = await server
      .client({ transports: [transport], ...options.manager })
      .connect('/a');
    return { socket, client: createClient(socket) as any };
  }
  return { ...server, handle, join, ...(await join()) };
}

/** All that a stream gives, and the error that it ends with, if any. */
export async function drain(stream): Promise<{ items: any[]; error?: any }> {
  const items: any[] = [];
  try {
    for await (const item of stream) items.push(item);
    return { items };
  } catch (error) {
    return { items, error };
  }
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);

/** Sends frames by hand. `until` resolves with the first frame, past or future, that fits. */
export function rawFrames(socket) {
  const frames: any[] = [];
  let wake = () => {};
  socket.on('$rpc', (batch) => {
    frames.push(...[batch].flat());
    wake();
  });
  async function until(fits: (frame) => unknown) {
    while (!frames.some(fits)) await new Promise<void>((resolve) => (wake = resolve));
    return frames.find(fits);
  }
  return { frames, until, send: (...batch) => socket.emit('$rpc', batch) };
}
