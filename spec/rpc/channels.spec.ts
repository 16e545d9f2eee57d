import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Api, Router, RouterBuffered } from 'socket.io-driver/rpc';
import { WebSocket, WebSocketServer } from 'ws';
import { afterTest, next, startServer } from '../support/loopback';
import { ask } from './wiring';

const peer = join(__dirname, 'peer.js');
const api = new Api().add(require('./peer.js').methods);

function wire(router, send, emitter, event, decode = (message) => message) {
  router.send = send;
  emitter.on(event, (message) => router.onmessage(decode(message)));
  afterTest(() => router.close());
  return router;
}

async function thread(Kind) {
  const worker = new Worker(peer, { workerData: Kind.name });
  afterTest(() => worker.terminate());
  return wire(new Kind(), worker.postMessage.bind(worker), worker, 'message');
}

async function forked(Kind) {
  const child = fork(peer, [Kind.name]);
  afterTest(() => child.kill() && once(child, 'exit'));
  return wire(new Kind(), child.send.bind(child), child, 'message');
}

async function webSocket(Kind) {
  const over = (ws) =>
    wire(new Kind(), (message) => ws.send(JSON.stringify(message)), ws, 'message', JSON.parse);
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, maxPayload: 1e6 });
  server.on('connection', (ws) => over(ws).setApi(api));
  await once(server, 'listening');
  afterTest(() => new Promise((resolve) => server.close(resolve)));
  const client = new WebSocket(`ws://127.0.0.1:${(server.address() as any).port}`);
  afterTest(() => client.terminate());
  await once(client, 'open');
  return over(client);
}

async function socketIo(Kind, transport = 'websocket') {
  const over = (socket) =>
    wire(new Kind(), (message) => socket.emit('rpc', message), socket, 'rpc');
  const { io, client } = await startServer();
  io.on('connection', (socket) => over(socket).setApi(api));
  const socket = client({ transports: [transport] }).open();
  const router = over(socket);
  await next(socket, 'connect');
  return router;
}

const echoAll = (router, values) => Promise.all(values.map((value) => ask(router, 'echo', value)));

describe.each([Router, RouterBuffered])('%p', (Kind) => {
  test.each([thread, forked, webSocket, socketIo])('over %p', async (open) => {
    const router = await open(Kind);

    const swapped: string[] = [];
    await new Promise((resolve) =>
      router.emit('swap', (b) => resolve(swapped.push(b)), 'a', swapped.push.bind(swapped), 'b'),
    );
    expect(swapped).toEqual(['a', 'b']);

    const depth = await new Promise((resolve) => {
      const bounce = (n, back) => (n > 10 ? resolve(n) : back(n + 1, bounce));
      router.emit('bounce', 0, bounce);
    });
    expect(depth).toBe(11);

    router.on('name?', (reply) => reply('Ada'));
    expect(await ask(router, 'askBack')).toBe('Hello, Ada');

    const numbers = [...Array(3000).keys()];
    const arrived: number[] = [];
    for (const n of numbers) router.emit('echo', n, (back) => arrived.push(back));
    await ask(router, 'echo', 'last');
    expect(arrived).toEqual(numbers);
  });

  test('a thread gets what only a structured clone carries', async () => {
    const cycle: any = {};
    cycle.self = cycle;
    const sent = [new Map([[1, new Date(5)]]), undefined, NaN, 7n, cycle, new Uint16Array([9])];
    const [map, missing, nan, big, loop, words] = await echoAll(await thread(Kind), sent);
    expect([map.get(1).getTime(), missing, nan, big, words[0]]).toEqual([5, undefined, NaN, 7n, 9]);
    expect(loop.self).toBe(loop);
  });
});

describe.each(['websocket', 'polling'])('batches keep to the limits of Socket.IO on %s', (via) => {
  const nest = (depth) => (depth ? [nest(depth - 1)] : 0);

  test.each([
    ['40 buffers', Array.from({ length: 40 }, (_, n) => Buffer.from([n]))],
    ['8 texts of 400 kB', Array(8).fill('€'.repeat(133_000))],
    ['40 texts of control characters', Array(40).fill('\0'.repeat(10_000))],
    ['deep values beside a buffer', [90, 93, 96, 150].flatMap((n) => [Buffer.of(1), nest(n)])],
    ['a placeholder beside a buffer', [Buffer.of(1), { _placeholder: true, num: 0 }]],
  ])('%s', async (_, values) => {
    expect(await echoAll(await socketIo(RouterBuffered, via), values)).toEqual(values);
  });
});
