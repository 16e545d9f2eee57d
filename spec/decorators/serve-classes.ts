import 'reflect-metadata';
import { useContainer, useSocketServer } from 'socket.io-driver/decorators';
import { startServer } from '../support/loopback';

afterEach(() => useContainer(undefined));

/** A server with these classes and no others, whose errors fill `errors`. */
export async function serveClasses(controllers, options = {}) {
  const server = await startServer({ cleanupEmptyChildNamespaces: true });
  const errors: any[] = [];
  const onError = (error, origin) => void errors.push({ error, ...origin });
  useSocketServer(server.io, { controllers, middlewares: [], onError, ...options });
  return { ...server, errors };
}

/** The same, with one client on the main namespace. */
export async function connectTo(controllers, options = {}) {
  const server = await serveClasses(controllers, options);
  return { ...server, socket: await server.connect() };
}

/** A list that fills with `[event, ...args]` for all that a client receives. */
export function inbox(socket): any[][] {
  const seen: any[][] = [];
  socket.onAny((...packet) => seen.push(packet));
  return seen;
}

export function fail(message = 'broken'): never {
  throw new Error(message);
}
