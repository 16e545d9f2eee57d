import { once } from 'node:events';
import { type Agent, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Server, type ServerOptions } from 'socket.io';
import { OpenSockets } from './open-sockets';

export interface LoopbackServer {
  io: Server;
  url: string;
  /** Clients that connect through it are closed with the server. */
  agent: Agent;
  close(): Promise<void>;
}

/** A Socket.IO server on a free port of 127.0.0.1. */
export async function startLoopbackServer(
  options: Partial<ServerOptions> = {},
): Promise<LoopbackServer> {
  const http = createServer();
  const io = new Server(http, { cleanupEmptyChildNamespaces: true, ...options });
  const sockets = new OpenSockets();
  http.on('connection', (socket) => sockets.add(socket));
  await once(http.listen(0, '127.0.0.1'), 'listening');

  async function close(): Promise<void> {
    http.on('connection', (connection) => connection.destroy());
    const closed = new Promise((resolve) => void io.close(resolve));
    await Promise.all([closed, sockets.destroy()]);
  }
  const url = `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
  return { io, url, agent: sockets.agent, close };
}
