import express from 'express';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Server } from 'socket.io';
import { createConsole } from 'socket.io-driver/inspect';
import { setUpChat } from './controllers';
import { openDatabase } from './database';
import { createSignIn } from './sign-in';
import { builtSite, liveSite } from './site';

function integerFromEnv(name: string, fallback: number, min: number, max: number): number {
  const value = Number(process.env[name] || fallback);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new Error(`${name} is "${process.env[name]}", not a whole number from ${min} to ${max}`);
}

/** Serves the chat until SIGTERM or Ctrl-C. */
export async function main(): Promise<void> {
  const { DATABASE, REDIS_URL } = process.env;
  const port = integerFromEnv('PORT', 3000, 0, 65_535);
  const tokenSeconds = integerFromEnv('TOKEN_SECONDS', 60, 2, 86_400);
  const database = openDatabase(DATABASE || fileURLToPath(new URL('../chat.db', import.meta.url)));
  const { routes, verify, socketToken } = createSignIn(database.secret, tokenSeconds);

  const app = express();
  const httpServer = createServer(app);
  const io = new Server(httpServer, { cleanupEmptyChildNamespaces: true, serveClient: false });
  const receipts = REDIS_URL ? await (await import('./redis')).joinNodes(io, REDIS_URL) : true;
  const { setupController } = setUpChat(io, { history: database.history, verify, receipts });

  app.use('/api', routes);
  // For development only: these show the API, and give a token, to whoever can reach them.
  app.get('/console', createConsole(io, { title: 'Chat' }));
  app.get('/console/auth', async (_request, response) => {
    response.json({ token: await socketToken({ id: 'console', name: 'Console' }, 3600) });
  });
  app.use(process.argv.includes('--dev') ? await liveSite(httpServer) : await builtSite());

  const stopped = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  await once(httpServer.listen(port, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(httpServer.address() as AddressInfo).port}`;
  console.log(`Open ${url} in two tabs`);
  console.log(`Try its methods at ${url}/console with the auth from ${url}/console/auth`);

  await stopped;
  await setupController.close({ timeout: 5000 });
  database.close();
}
