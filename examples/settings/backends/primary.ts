import { createAdapter, setupPrimary } from '@socket.io/cluster-adapter';
import cluster from 'node:cluster';
import { Api, Router } from 'socket.io-driver/rpc';
import type { Settings } from '../schema';
import type { Backend, Snapshot } from './backend';
import { memoryStore } from './memory';

// A cluster without Redis. The primary outlives its workers, so it keeps the settings.

type Reply = (snapshot: Snapshot) => void;

interface Channel {
  send(message: object, onSent: () => void): unknown;
  on(event: 'message', listener: (message: { rpc?: unknown }) => void): unknown;
}

function routerOn(channel: Channel): Router {
  const router = new Router();
  // With a callback, a send to a process that has just ended is no uncaught error.
  router.send = (rpc) => channel.send({ rpc }, () => {});
  channel.on('message', ({ rpc }) => rpc && router.onmessage(rpc));
  return router;
}

/** The primary's side: relays the workers' events, and answers for the store. */
export function serveWorkers(): void {
  setupPrimary();
  const store = memoryStore();
  const api = new Api().add({
    load: (reply: Reply) => store.load().then(reply),
    save: (changes: Partial<Settings>, reply: Reply) => store.save(changes).then(reply),
  });
  cluster.on('fork', (worker) => routerOn(worker).setApi(api));
}

/** A worker's side. */
export function primaryBackend(): Backend {
  const primary = routerOn(cluster.worker!);
  return {
    load: () => new Promise((reply) => primary.emit('load', reply)),
    save: (changes) => new Promise((reply) => primary.emit('save', changes, reply)),
    attach: (io) => void io.adapter(createAdapter()),
  };
}
