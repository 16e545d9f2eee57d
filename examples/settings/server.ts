import { setupWorker } from '@socket.io/sticky';
import cluster from 'node:cluster';
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { driver } from 'socket.io-driver';
import { createConsole } from 'socket.io-driver/inspect';
import { backend } from './backends';
import { notifications } from './controllers/notifications';
import { settings } from './controllers/settings';
import { buildSite } from './site';
import { listen, run, stopSignal } from './startup';

run(async () => {
  const site = await buildSite();
  const httpServer = createServer((request, response) =>
    (request.url === '/console' ? inspect : site)(request, response),
  );
  const io = new Server(httpServer);
  // It shows the API to whoever can load it. This server listens on 127.0.0.1 only.
  const inspect = createConsole(io, { title: 'Shared settings' });
  await backend.attach?.(io, () => handle.all.refresh());

  const setupController = driver(io, { limits: { callsPerSecond: 20 } });
  setupController('/notifications', notifications);
  const handle = setupController('/settings', settings);

  // The process that this one replaces may have died between saving a change and announcing it.
  await handle.all.refresh();

  const stopped = stopSignal();
  if (cluster.isWorker) {
    setupWorker(io);
    process.send!('ready');
  } else {
    await listen(httpServer);
  }

  await stopped;
  await setupController.close({ timeout: 5000 });
  await backend.close?.();
});
