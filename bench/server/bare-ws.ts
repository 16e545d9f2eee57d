// What the contenders that do not use Socket.IO share.
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { WebSocketServer } from 'ws';
import { echoNames, type Plan } from '../workload';

export async function listenWithWs(attach: (wss: WebSocketServer) => void): Promise<Server> {
  const http = createServer();
  attach(new WebSocketServer({ server: http }));
  await once(http.listen(0, '127.0.0.1'), 'listening');
  return http;
}

/** A new value under each echo method's name. */
export function forEachEcho<T>(plan: Plan, create: () => T): Record<string, T> {
  return Object.fromEntries(echoNames(plan).map((name) => [name, create()]));
}
