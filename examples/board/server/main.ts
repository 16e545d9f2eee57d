import { createAdapter } from '@socket.io/postgres-adapter';
import express from 'express';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Server } from 'socket.io';
import { build } from 'vite';
import viteConfig from '../vite.config';
import { setUpBoards } from './controller';
import { openPglite, openPostgres } from './database';
import { Queries } from './queries';
import { routes } from './routes';

/** Serves the board until SIGTERM or Ctrl-C. */
export async function main(): Promise<void> {
  const { DATABASE_URL, DATA_FOLDER, PORT } = process.env;
  const port = Number(PORT || 3000);
  if (!Number.isInteger(port) || port < 0 || port > 65_535) {
    throw new Error(`PORT is "${PORT}", not a whole number from 0 to 65535`);
  }
  const database = DATABASE_URL
    ? await openPostgres(DATABASE_URL)
    : await openPglite(DATA_FOLDER || fileURLToPath(new URL('../board.db', import.meta.url)));
  const queries = new Queries(database.db);
  await build({ ...viteConfig, configFile: false });

  const app = express();
  const httpServer = createServer(app);
  const io = new Server(httpServer, { cleanupEmptyChildNamespaces: true, serveClient: false });
  if (database.pool) io.adapter(createAdapter(database.pool));
  const boards = setUpBoards(io, queries);
  app.use('/api', routes(queries, boards)).use(express.static(viteConfig.build.outDir));

  const stopped = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  await once(httpServer.listen(port, '127.0.0.1'), 'listening');
  console.log(`Open http://127.0.0.1:${(httpServer.address() as AddressInfo).port} in two tabs`);

  await stopped;
  await boards.setupController.close({ timeout: 5000 });
  await io.close();
  await database.close();
}
