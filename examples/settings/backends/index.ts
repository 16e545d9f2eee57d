import cluster from 'node:cluster';
import type { Backend } from './backend';
import { memoryStore } from './memory';
import { primaryBackend } from './primary';
import { redisBackend } from './redis';

function choose(): Backend {
  if (process.env.REDIS_URL) return redisBackend(process.env.REDIS_URL);
  return cluster.isWorker ? primaryBackend() : memoryStore();
}

export const backend = choose();
