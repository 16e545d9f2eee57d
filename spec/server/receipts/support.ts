import { createClient } from 'socket.io-driver/client';
import { next } from '../../support/loopback';
import { startDriver } from '../../support/serve';

export const RECONNECTING = { reconnection: true, reconnectionDelay: 1, reconnectionDelayMax: 5 };

/** A typed client that repeats its calls, on a socket that reconnects at once. */
export async function connectRetrying(server, namespace = '/a', managerOptions = {}) {
  const socket = await server.client({ ...RECONNECTING, ...managerOptions }).connect(namespace);
  const client: any = createClient(socket, { retry: true });
  return { socket, client, methods: client.methods };
}

/** One controller on `/a` that keeps receipts, and a client that has its ticket. */
export async function serveRetrying(definition, driverOptions = {}) {
  const server = await startDriver({ receipts: true, ...driverOptions });
  server.setup('/a', definition, { methods: { ping: () => 'pong' } });
  const retrying = await connectRetrying(server);
  await retrying.methods.ping();
  return { ...server, ...retrying };
}

/** Ends the connection as a network would, and resolves once the client is back. */
export function cut(socket) {
  const back = next(socket, 'connect');
  socket.io.engine.transport.ws.terminate();
  return back;
}

/** From now on, what the client writes on this connection is lost. */
export function loseRequests(socket) {
  socket.io.engine.transport.ws.send = () => {};
}

/** From now on, what the server writes on this connection is lost. */
export function loseAnswers(socket) {
  socket.io.engine.transport.ws.onmessage = () => {};
}

export const outcomeOf = (call) => call.catch((error) => error.code);

/** Speaks frames, to make the attempts that a network makes only by chance. */
export async function connectRaw(server, key = 'a key of sixteen or more', namespace = '/a') {
  const socket = await server.connect(namespace);
  const waiting = new Map();
  socket.on('$rpc', (frame) => waiting.get(frame.r)?.(frame));
  const send = (frame): Promise<any> =>
    new Promise((resolve) => {
      waiting.set(frame.i, resolve);
      socket.emit('$rpc', frame);
    });
  const { k: ticket } = await send({ i: 0, h: key });
  return { socket, send, ticket };
}
