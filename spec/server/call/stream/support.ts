import { connect, createServer, type Socket } from 'node:net';
import { io } from 'socket.io-client';
import { createClient } from 'socket.io-driver/client';
import { afterTest, disconnectAfterTest, next } from '../../../support/loopback';
import { startDriver } from '../../../support/serve';

export const TRANSPORTS = ['websocket', 'polling'];

/** A connected socket of `/a`, and its typed client. */
export async function joinAt(url: string, transport: string, options = {}) {
  const transports = [transport];
  const socket: any = io(`${url}/a`, {
    transports,
    forceNew: true,
    reconnection: false,
    ...options,
  });
  disconnectAfterTest(socket);
  await next(socket, 'connect');
  return { socket, client: createClient(socket) as any };
}

/** A controller on `/a`, and a typed client on `transport`. `ping` is a round trip. */
export async function serveStreams(transport: string, definition, options: any = {}) {
  const server = await startDriver(options.driver, options.server);
  const handle = server.setup('/a', definition, { methods: { ping: () => 'pong' } });
  const join = (url = server.url) => joinAt(url, transport);
  return { ...server, handle, join, ...(await join()) };
}

/** A TCP relay to `target`, which can hold back or cut what the server sends. */
export async function startProxy(target: string) {
  const upstreams = new Set<Socket>();
  let isPaused = false;
  let bytesLeft = Infinity;
  const cut = () => {
    bytesLeft = Infinity;
    for (const upstream of upstreams) upstream.destroy();
  };
  const server = createServer({ noDelay: true }, (client) => {
    const port = Number(new URL(proxy.target).port);
    const upstream = connect({ port, host: '127.0.0.1', noDelay: true });
    upstreams.add(upstream);
    client.pipe(upstream);
    client.on('error', () => {}).on('close', () => upstream.destroy());
    upstream
      .on('error', () => {})
      .on('close', () => (upstreams.delete(upstream), client.end().resume()));
    upstream.on('data', (chunk) => {
      client.write(chunk.subarray(0, bytesLeft));
      if ((bytesLeft -= chunk.length) < 0) cut();
    });
    if (isPaused) upstream.pause();
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  afterTest(() => (cut(), server.close()));
  const proxy = {
    target,
    url: `http://127.0.0.1:${(server.address() as any).port}`,
    pause: () => ((isPaused = true), upstreams.forEach((it) => it.pause())),
    resume: () => ((isPaused = false), upstreams.forEach((it) => it.resume())),
    /** Cuts every connection once the server has sent so many more bytes. */
    cutAfter: (bytes: number) => void (bytesLeft = bytes),
  };
  return proxy;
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
