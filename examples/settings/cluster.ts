import { setupMaster } from '@socket.io/sticky';
import cluster, { type Worker } from 'node:cluster';
import { createServer } from 'node:http';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { serveWorkers } from './backends/primary';
import { integerFromEnv, listen, run, stopSignal } from './startup';

// The primary. It hands each connection to a worker, and each worker runs server.ts as it is.

const running = new Map<Worker, Promise<unknown>>();
let isStopping = false;

/** Resolves once the worker serves. One that ends after that is replaced. */
function startWorker(): Promise<void> {
  const worker = cluster.fork();
  const { pid } = worker.process;
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  running.set(worker, exited);
  // Writing to a worker that has just died fails, and `exit` deals with that.
  worker.on('error', () => {});
  // @socket.io/sticky picks from this list, and a worker that is still loading would never answer.
  delete cluster.workers![worker.id];

  return new Promise((resolve, reject) => {
    let isReady = false;
    worker.on('message', (message) => {
      if (message !== 'ready') return;
      isReady = true;
      cluster.workers![worker.id] = worker;
      console.log(`Worker ${pid} is ready`);
      resolve();
    });
    void exited.then(() => {
      running.delete(worker);
      if (isStopping) return;
      if (!isReady) return reject(new Error(`Worker ${pid} ended before it was ready`));
      console.log(`Worker ${pid} ended; starting another`);
      replaceWorker();
    });
  });
}

function replaceWorker(): void {
  startWorker().catch((error: Error) => {
    console.error(error.message);
    setTimeout(() => isStopping || replaceWorker(), 1000);
  });
}

run(async () => {
  const count = integerFromEnv('WORKERS', Math.min(Math.max(availableParallelism(), 2), 4), 1, 64);
  // @socket.io/sticky sends Buffers, which the default JSON serialization would mangle.
  cluster.setupPrimary({ exec: join(__dirname, 'server.ts'), serialization: 'advanced' });
  if (!process.env.REDIS_URL) serveWorkers();
  const httpServer = createServer();
  setupMaster(httpServer, { loadBalancingMethod: 'least-connection' });

  await Promise.all(Array.from({ length: count }, startWorker));
  const stopped = stopSignal();
  await listen(httpServer);

  // The port stays open meanwhile: a long-polling client needs it to fetch its last answers.
  await stopped;
  isStopping = true;
  for (const worker of running.keys()) worker.process.kill('SIGTERM');
  await Promise.all(running.values());
});
